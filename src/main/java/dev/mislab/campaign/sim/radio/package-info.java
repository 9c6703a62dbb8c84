/** The emulated radio: a capture service whose samples come from the simulated channel. */
@NullMarked
package dev.mislab.campaign.sim.radio;

import org.jspecify.annotations.NullMarked;
