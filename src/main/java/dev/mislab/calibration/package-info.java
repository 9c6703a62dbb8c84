/** What is done with an estimate: calibrating MS2, and steering the surface. */
@NullMarked
package dev.mislab.calibration;

import org.jspecify.annotations.NullMarked;
