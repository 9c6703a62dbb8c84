package dev.mislab.device.link;

import java.util.OptionalDouble;

/**
 * Where one axis is on a Zaber chain.
 *
 * @param microstepUm the length of one microstep, which the device cannot tell us
 */
public record ZaberAxisSettings(int device, int axis, OptionalDouble microstepUm) {
  /** The scale of the emulated stage when none is set: a 2 mm lead, 200 steps, resolution 64. */
  private static final double SIMULATED_MICROSTEP_UM = 0.15625;

  public double microstepMm() {
    return microstepUm.orElse(SIMULATED_MICROSTEP_UM) / 1000;
  }
}
