/** The terms of a physical surface, such as its states and coupling, and the choice among them. */
@NullMarked
package dev.mislab.estimate.physical;

import org.jspecify.annotations.NullMarked;
