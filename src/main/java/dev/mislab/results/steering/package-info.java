/** Finds the best pattern and position for an estimate, and what they should gain. */
@NullMarked
package dev.mislab.results.steering;

import org.jspecify.annotations.NullMarked;
