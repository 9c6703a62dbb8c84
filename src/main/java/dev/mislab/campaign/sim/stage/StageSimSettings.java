package dev.mislab.campaign.sim.stage;

import dev.mislab.model.settings.SettingsTable;
import java.time.Duration;

/**
 * The {@code stage_*} keys of {@code [sim]}.
 *
 * @param firmware which dialect an emulated GRBL speaks
 * @param ringingMm the amplitude of the swing on arrival
 * @param ringingDecay the time in which that swing falls to 1/e
 */
public record StageSimSettings(
    Firmware firmware,
    double accelerationMmPerS2,
    double ringingMm,
    Duration ringingDecay,
    double backlashMm) {
  /** The dialects of GRBL. */
  public enum Firmware {
    GRBL,
    GRBLHAL,
    FLUIDNC
  }

  public static StageSimSettings read(SettingsTable sim) {
    return new StageSimSettings(
        sim.choice("stage_firmware", Firmware.GRBL),
        sim.number("stage_acceleration_mm_s2", 500, 1, 100_000),
        sim.number("stage_ringing_mm", 0.5, 0, 100),
        sim.millis("stage_ringing_ms", 20),
        sim.number("stage_backlash_mm", 0, 0, 100));
  }
}
