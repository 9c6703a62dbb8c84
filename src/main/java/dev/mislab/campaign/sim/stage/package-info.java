/** Emulated GRBL and Zaber controllers behind TCP, over a carriage that takes time to move. */
@NullMarked
package dev.mislab.campaign.sim.stage;

import org.jspecify.annotations.NullMarked;
