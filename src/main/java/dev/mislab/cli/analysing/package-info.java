/** The commands that work on stored or simulated data, with no device. */
@NullMarked
package dev.mislab.cli.analysing;

import org.jspecify.annotations.NullMarked;
