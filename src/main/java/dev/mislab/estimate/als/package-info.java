/** Alternating least squares and its starts. It works on any term without knowing it. */
@NullMarked
package dev.mislab.estimate.als;

import org.jspecify.annotations.NullMarked;
