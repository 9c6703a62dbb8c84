/** Least squares for all unknowns at once, for models that are not linear in each of them. */
@NullMarked
package dev.mislab.estimate.joint;

import org.jspecify.annotations.NullMarked;
