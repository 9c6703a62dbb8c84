/** Reports of runs, estimates and comparisons: each one HTML file that needs no network. */
@NullMarked
package dev.mislab.results.report;

import org.jspecify.annotations.NullMarked;
