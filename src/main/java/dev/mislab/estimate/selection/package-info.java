/** Decides which terms the data supports, and which snapshots are outliers. */
@NullMarked
package dev.mislab.estimate.selection;

import org.jspecify.annotations.NullMarked;
