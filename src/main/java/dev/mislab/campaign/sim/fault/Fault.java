package dev.mislab.campaign.sim.fault;

import dev.mislab.base.Text;

/** One way for an emulated device to misbehave. Each device has an enum of them. */
public interface Fault {
  /** The enum constant's name. It begins with the device, as in {@code STAGE_REBOOT}. */
  String name();

  /** Whether it is a trait that the device has from the start, rather than an event. */
  default boolean standing() {
    return false;
  }

  /** The name in a campaign file. */
  default String key() {
    return Text.lower(name());
  }
}
