package dev.mislab.device.zaber;

import java.util.Map;

/**
 * What an axis says of itself, in its own units.
 *
 * @param takesSpeed whether a move can carry its own speed. Otherwise only the stored maxspeed
 *     could change it.
 * @param identity its model, serial number and resolution
 */
record ZaberProfile(
    String version,
    boolean takesSpeed,
    boolean simulated,
    long minPosition,
    long maxPosition,
    long maxSpeed,
    long acceleration,
    Map<String, String> identity) {
  /** Speed settings are microsteps per second times this. */
  static final double SPEED_UNIT = 1.6384;

  double microstepsPerS2() {
    // Zero means that there is no ramp.
    return acceleration == 0 ? Double.POSITIVE_INFINITY : acceleration * 10_000 / SPEED_UNIT;
  }
}
