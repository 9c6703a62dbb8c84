/** The live page of a running campaign. */
@NullMarked
package dev.mislab.cli.web;

import org.jspecify.annotations.NullMarked;
