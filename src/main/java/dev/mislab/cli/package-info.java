/** Thin commands, and the one place that picks real or simulated devices. */
@NullMarked
package dev.mislab.cli;

import org.jspecify.annotations.NullMarked;
