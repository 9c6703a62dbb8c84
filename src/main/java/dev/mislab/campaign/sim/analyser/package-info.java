/** An emulated network analyser, which shares no commands with the driver. */
@NullMarked
package dev.mislab.campaign.sim.analyser;

import org.jspecify.annotations.NullMarked;
