/** The program's entry point and its signals. The commands are in the packages below. */
@NullMarked
package dev.mislab.cli;

import org.jspecify.annotations.NullMarked;
