/** The estimator's front: it fits a measurement, judges the fit, and holds the result. */
@NullMarked
package dev.mislab.estimate;

import org.jspecify.annotations.NullMarked;
