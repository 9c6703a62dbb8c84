/** Turns raw IQ samples into a channel matrix, or says what is wrong with them. */
@NullMarked
package dev.mislab.model.signal;

import org.jspecify.annotations.NullMarked;
