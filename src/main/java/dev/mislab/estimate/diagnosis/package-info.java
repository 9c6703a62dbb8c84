/** Tells from the data what is wrong with the bench, and what to change. */
@NullMarked
package dev.mislab.estimate.diagnosis;

import org.jspecify.annotations.NullMarked;
