package dev.mislab.device.link;

import static dev.mislab.device.DeviceException.fatal;

import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import java.util.Optional;

/** The calls of a stage as one connection carries them out. */
public abstract class StageSession {
  protected final LineLink link;
  protected final StageSettings settings;
  final DeviceDescription description;
  protected final Optional<Travel> travel;

  protected StageSession(LineLink link, DeviceDescription description, Optional<Travel> travel) {
    this.link = link;
    this.description = description;
    this.travel = travel;
    settings = link.settings;
  }

  /** Returns where homing ended. */
  protected abstract StagePoint home();

  protected abstract StagePoint moveTo(StagePoint target);

  protected abstract StagePoint position();

  /** Asks the controller, whatever is known of the position. */
  protected abstract boolean isAtRest();

  /** Tells a motion of our own to end, and waits for no answer. */
  protected abstract void sendHalt();

  /** Returns once the controller has reported rest. */
  protected abstract void stop();

  protected static DeviceException unhomed() {
    return fatal("the stage has not been homed, so its position is not known.");
  }

  protected static DeviceException displaced(StagePoint reported, StagePoint expected) {
    return fatal(
        "the stage reports %s where %s was expected. Check that nothing else is driving it.",
        reported, expected);
  }
}
