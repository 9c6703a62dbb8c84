package dev.mislab.campaign.sim.surface;

import dev.mislab.model.settings.SettingsTable;
import java.time.Duration;

/**
 * How slow the emulated surface is.
 *
 * @param latchDelay from a command to its latch and acknowledgement
 * @param settling from the latch until the last element has switched
 */
public record SurfaceSimSettings(Duration latchDelay, Duration settling) {
  public static SurfaceSimSettings read(SettingsTable sim) {
    return new SurfaceSimSettings(
        sim.millis("surface_latch_ms", 0.1), sim.millis("surface_settle_ms", 1));
  }
}
