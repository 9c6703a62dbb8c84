package dev.mislab.device;

import java.util.Optional;

/** The programmable layer MS1. */
public interface Surface extends Device {
  /**
   * Sends one state for each element, and returns once the device has latched this very pattern.
   */
  Latch apply(int[] states);

  /** Asks the device what it holds now, without changing it. */
  Latch latched();

  /**
   * Times commands that pass through a broker, and latches nothing. Empty if there is no broker.
   */
  default Optional<RoundTrip> measureRoundTrip() {
    return Optional.empty();
  }
}
