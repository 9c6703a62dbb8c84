/** An estimate together with the run or file that it came from. */
@NullMarked
package dev.mislab.results;

import org.jspecify.annotations.NullMarked;
