package dev.mislab.device;

import java.util.Optional;

/** The two linear stages that carry MS2. */
public interface Stage extends Device {
  /** The travel that the connected controller says it has once homed, if it says. */
  Optional<Travel> travel();

  /** Finds the reference switches, and returns once the stage is at rest. */
  void home();

  /** Moves, and returns the reported position once the stage is proven at rest on the target. */
  StagePoint moveTo(StagePoint target);

  /**
   * Asks the controller where it is. Fails if the stage is moving, or if a reboot, alarm or stall
   * has voided the position.
   */
  StagePoint position();

  /** Ends any motion, keeping the position if the controller can. */
  void stop();
}
