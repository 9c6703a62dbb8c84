package dev.mislab.device;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A device failed. The message names the device, the cause and the remedy. */
public final class DeviceException extends RuntimeException {
  /** What can be done about a failure. */
  public enum Recovery {
    /** The link is sound, and the same call may be repeated. */
    RETRY,
    /** The device must be connected again. A stage no longer knows where it is. */
    RECONNECT,
    /** A person has to look at it: a stall, a limit, an alarm, a refused password. */
    NONE
  }

  private final Recovery recovery;
  private final transient Optional<Finding> finding;

  public DeviceException(Recovery recovery, String message) {
    this(recovery, message, null);
  }

  public DeviceException(Recovery recovery, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.recovery = recovery;
    finding = Optional.empty();
  }

  /** A failure that also casts doubt on what was measured before it, so the run must keep it. */
  public DeviceException(Finding finding) {
    super(finding.message());
    recovery = Recovery.NONE;
    this.finding = Optional.of(finding);
  }

  /** One that a person has to look at. The values fill the template in, as in those below. */
  public static DeviceException fatal(String template, @Nullable Object... values) {
    return new DeviceException(Recovery.NONE, Text.format(template, values));
  }

  public static DeviceException reconnect(String template, @Nullable Object... values) {
    return new DeviceException(Recovery.RECONNECT, Text.format(template, values));
  }

  public static DeviceException retry(String template, @Nullable Object... values) {
    return new DeviceException(Recovery.RETRY, Text.format(template, values));
  }

  /** The same failure, with a cause for its trace. */
  public DeviceException because(Throwable cause) {
    return new DeviceException(recovery, String.valueOf(getMessage()), cause);
  }

  public Optional<Finding> finding() {
    return finding;
  }

  public Recovery recovery() {
    return recovery;
  }
}
