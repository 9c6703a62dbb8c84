/** Measures MS2's response from runs, and stores, compares and applies it. */
@NullMarked
package dev.mislab.results.calibration;

import org.jspecify.annotations.NullMarked;
