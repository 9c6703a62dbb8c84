package dev.mislab.device.zaber;

import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Warning flags and rejections in words, each with its remedy and its recovery. */
final class ZaberFailures {
  private static final Set<String> VOIDING_WARNINGS = Set.of("WL", "WS", "WM", "NC");

  private ZaberFailures() {}

  static DeviceException fatal(String template, Object... values) {
    return new DeviceException(Recovery.NONE, Text.format(template, values));
  }

  /** Whether a flag says that the carriage may not be where it was sent. */
  static boolean isPositionFault(String flag) {
    return isFault(flag) || VOIDING_WARNINGS.contains(flag);
  }

  static boolean isFault(String flag) {
    return flag.startsWith("F");
  }

  static DeviceException standingFault(String axis, String flag) {
    return fatal("%s cannot start, as it reports %s: %s.", axis, flag, meaning(flag));
  }

  static boolean lacksReference(List<String> flags) {
    return flags.contains("WR") || flags.contains("WH");
  }

  static Optional<DeviceException> positionFault(String axis, List<String> flags) {
    return flags.stream()
        .filter(ZaberFailures::isPositionFault)
        .findFirst()
        .map(
            flag ->
                fatal(
                    "%s reports %s, and its position is not known: %s.",
                    axis, flag, meaning(flag)));
  }

  static DeviceException restarted(String axis) {
    return new DeviceException(
        Recovery.RECONNECT,
        Text.format("%s has restarted and lost its reference. Check its power and cable.", axis));
  }

  static DeviceException rejection(String axis, String command, String reason) {
    String remedy =
        switch (reason) {
          case "AGAIN" -> "It is busy for the moment";
          case "BADAXIS" -> "The device has no such axis; check zaber_x and zaber_y in [stage]";
          case "PARKED" -> "Unpark it with Zaber's own software";
          case "DRIVERDISABLED" -> "Enable its driver with Zaber's own software";
          case "INACTIVE" -> "Plug the stage into its controller, and activate it";
          default -> "Check that it is a linear stage with firmware 6.06 or later";
        };
    return new DeviceException(
        reason.equals("AGAIN") ? Recovery.RETRY : Recovery.NONE,
        Text.format("%s rejected \"%s\" with %s. %s.", axis, command, reason, remedy));
  }

  private static String meaning(String flag) {
    return switch (flag) {
      case "FF" -> "Critical System Error. Switch it off and on, and ask Zaber if the flag returns";
      case "FN" -> "Peripheral Not Supported. Check the stage against the controller's firmware";
      case "FZ" -> "Peripheral Inactive. Plug the stage into its controller, and activate it";
      case "FV" -> "Overvoltage or Undervoltage. Check the supply, then enable the driver";
      case "FC" -> "Current Inrush Error. Check the motor cable, then enable the driver";
      case "FM" -> "Motor Temperature Error. Let it cool, then enable the driver";
      case "FS" -> "it stalled. Free the carriage, or lower speed_mm_s";
      case "FE" -> "it could not find or leave a limit sensor. Check the sensor and its cable";
      case "FD" -> "its driver is off. Check the supply voltage and the temperature";
      case "FO" -> "its driver is off. Enable it in Zaber's own software";
      case "FH" -> "the emergency stop is pressed. Release it";
      case "FQ" -> "its encoder failed. Check the motor cable";
      case "WL" ->
          "a limit sensor tripped unexpectedly, so steps may be lost. Check for obstacles and the"
              + " sensor's cable. If a sound stage does this on every move, set zaber_accept_wl = true in [stage]";
      case "WS" -> "it stalled and recovered. Check for obstacles, or lower speed_mm_s";
      case "WM" -> "it was pushed while at rest. Check what pulls on the carriage";
      case "NC" -> "its knob was turned. Leave the knob alone during a campaign";
      default -> "see the device's manual";
    };
  }
}
