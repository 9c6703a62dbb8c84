/** Designs the patterns that a campaign trains with. It knows the bound, and no data. */
@NullMarked
package dev.mislab.estimate.training;

import org.jspecify.annotations.NullMarked;
