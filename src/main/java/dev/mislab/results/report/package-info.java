/** The report of a run: one HTML file that needs no network. */
@NullMarked
package dev.mislab.results.report;

import org.jspecify.annotations.NullMarked;
