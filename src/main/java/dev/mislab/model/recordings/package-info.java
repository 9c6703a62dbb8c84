/** IQ recordings in SigMF. */
@NullMarked
package dev.mislab.model.recordings;

import org.jspecify.annotations.NullMarked;
