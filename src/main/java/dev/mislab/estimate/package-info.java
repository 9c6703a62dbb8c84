/** Channel estimators, their error bars and bounds, and the design of training patterns. */
@NullMarked
package dev.mislab.estimate;

import org.jspecify.annotations.NullMarked;
