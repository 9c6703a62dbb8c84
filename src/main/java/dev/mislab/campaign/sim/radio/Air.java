package dev.mislab.campaign.sim.radio;

/** The channel that the emulated radio hears. It may be asked from any thread. */
@FunctionalInterface
public interface Air {
  /** The state of the rig at this instant. */
  RigState now();
}
