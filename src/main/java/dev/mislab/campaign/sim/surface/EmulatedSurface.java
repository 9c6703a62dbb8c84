package dev.mislab.campaign.sim.surface;

/** An emulated MS1, behind the wire of either driver. */
public interface EmulatedSurface extends AutoCloseable {
  /** The value for the driver's address. */
  String address();

  /** The states that act on the wave now, in the wire's order. Just after a latch, some are old. */
  int[] effectiveStates();

  @Override
  void close();
}
