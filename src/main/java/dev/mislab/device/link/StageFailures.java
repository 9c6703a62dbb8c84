package dev.mislab.device.link;

import static dev.mislab.device.DeviceException.fatal;
import static dev.mislab.device.DeviceException.retry;

import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.StagePoint;

/** The failures that any kind of stage can have. */
public final class StageFailures {
  private StageFailures() {}

  public static DeviceException garbled(String line) {
    return retry(
        "the stage sent the garbled line %s. If it recurs, keep the cable away from the motor leads.",
        Text.quote(line));
  }

  public static DeviceException unhomed() {
    return fatal("the stage has not been homed, so its position is not known.");
  }

  public static DeviceException displaced(StagePoint reported, StagePoint expected) {
    return fatal(
        "the stage reports %s where %s was expected. Check that nothing else is driving it.",
        reported, expected);
  }
}
