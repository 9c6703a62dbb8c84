package dev.mislab.device.link;

import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.StagePoint;

/** The failures that any kind of stage can have. */
public final class StageFailures {
  private StageFailures() {}

  public static DeviceException fatal(String template, Object... values) {
    return new DeviceException(Recovery.NONE, Text.format(template, values));
  }

  public static DeviceException reconnect(String template, Object... values) {
    return new DeviceException(Recovery.RECONNECT, Text.format(template, values));
  }

  public static DeviceException garbled(String line) {
    return new DeviceException(
        Recovery.RETRY,
        Text.format(
            "the stage sent the garbled line %s. If it recurs, keep the cable away from the motor leads.",
            Text.quote(line)));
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
