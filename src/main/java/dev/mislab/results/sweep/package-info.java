/** Seeded Monte Carlo comparisons of the estimators with each other and with the bound. */
@NullMarked
package dev.mislab.results.sweep;

import org.jspecify.annotations.NullMarked;
