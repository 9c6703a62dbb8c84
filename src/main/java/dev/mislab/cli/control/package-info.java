/**
 * Work at the bench by hand and from scripts: the HTTP API of {@code mislab control}, and its page.
 */
@NullMarked
package dev.mislab.cli.control;

import org.jspecify.annotations.NullMarked;
