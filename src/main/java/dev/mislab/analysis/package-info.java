/** An estimate together with the run or file that it came from. */
@NullMarked
package dev.mislab.analysis;

import org.jspecify.annotations.NullMarked;
