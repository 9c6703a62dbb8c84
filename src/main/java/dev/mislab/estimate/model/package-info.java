/** The unknowns of the model, the interfaces of its terms, and the data's sufficient statistics. */
@NullMarked
package dev.mislab.estimate.model;

import org.jspecify.annotations.NullMarked;
