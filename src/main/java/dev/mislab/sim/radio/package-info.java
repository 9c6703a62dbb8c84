/** The emulated radio: a capture service whose samples come from the simulated channel. */
@NullMarked
package dev.mislab.sim.radio;

import org.jspecify.annotations.NullMarked;
