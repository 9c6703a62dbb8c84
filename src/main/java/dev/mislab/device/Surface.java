package dev.mislab.device;

/** The programmable layer MS1. */
public interface Surface extends Device {
  /**
   * Sends one state for each element, and returns once the device has latched this very pattern.
   */
  Latch apply(int[] states);

  /** Asks the device what it holds now, without changing it. */
  Latch latched();
}
