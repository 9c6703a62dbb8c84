/** The data, the model with its derivatives and its information, and the interface of a term. */
@NullMarked
package dev.mislab.estimate.model;

import org.jspecify.annotations.NullMarked;
