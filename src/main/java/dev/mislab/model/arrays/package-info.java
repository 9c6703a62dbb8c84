/** Array files that users bring and take away: npz and mat. */
@NullMarked
package dev.mislab.model.arrays;

import org.jspecify.annotations.NullMarked;
