/** Tables of patterns and of states, as CSV, Touchstone or arrays. */
@NullMarked
package dev.mislab.model.tables;

import org.jspecify.annotations.NullMarked;
