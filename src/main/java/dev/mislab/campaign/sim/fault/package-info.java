/** How faults are named, and when they strike the emulated devices. */
@NullMarked
package dev.mislab.campaign.sim.fault;

import org.jspecify.annotations.NullMarked;
