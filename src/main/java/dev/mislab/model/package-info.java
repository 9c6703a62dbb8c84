/** Geometry, pattern sets and pilots. */
@NullMarked
package dev.mislab.model;

import org.jspecify.annotations.NullMarked;
