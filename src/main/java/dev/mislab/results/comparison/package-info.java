/** What differs between two results, judged against their error bars. */
@NullMarked
package dev.mislab.results.comparison;

import org.jspecify.annotations.NullMarked;
