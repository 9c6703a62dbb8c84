/** Small things that every layer needs: errors, limits, seeds, time and progress. */
@NullMarked
package dev.mislab.base;

import org.jspecify.annotations.NullMarked;
