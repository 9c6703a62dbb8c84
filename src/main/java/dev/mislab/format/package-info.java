/** Files that users bring and take away: TOML, CSV, npz, mat and SigMF. */
@NullMarked
package dev.mislab.format;

import org.jspecify.annotations.NullMarked;
