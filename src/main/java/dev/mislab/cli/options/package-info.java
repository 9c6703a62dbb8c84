/** The options that several commands share. */
@NullMarked
package dev.mislab.cli.options;

import org.jspecify.annotations.NullMarked;
