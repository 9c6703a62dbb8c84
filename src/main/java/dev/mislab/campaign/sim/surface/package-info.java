/** An emulated MS1 with its own MQTT broker. */
@NullMarked
package dev.mislab.campaign.sim.surface;

import org.jspecify.annotations.NullMarked;
