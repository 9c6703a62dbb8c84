/** The Cramér-Rao bound and the error bars. */
@NullMarked
package dev.mislab.estimate.uncertainty;

import org.jspecify.annotations.NullMarked;
