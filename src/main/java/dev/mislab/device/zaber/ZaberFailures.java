package dev.mislab.device.zaber;

import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Warning flags and rejections in words, each with its remedy and its recovery. */
final class ZaberFailures {
  private static final Map<String, String> VOIDING_FLAGS =
      Map.of(
          "FS", "it stalled. Free the carriage, or lower speed_mm_s",
          "FE", "it could not find or leave a limit sensor. Check the sensor and its cable",
          "FD", "its driver is off. Check the supply voltage and the temperature",
          "FO", "its driver is off. Enable it in Zaber's own software",
          "FH", "the emergency stop is pressed. Release it",
          "FQ", "its encoder failed. Check the motor cable",
          "WL", "a limit sensor tripped unexpectedly, so steps were lost. Check for obstacles",
          "WS", "it stalled and recovered. Check for obstacles, or lower speed_mm_s",
          "WM", "it was pushed while at rest. Check what pulls on the carriage",
          "NC", "its knob was turned. Leave the knob alone during a campaign");

  private ZaberFailures() {}

  static DeviceException fatal(String template, Object... values) {
    return new DeviceException(Recovery.NONE, Text.format(template, values));
  }

  /** Whether a flag says that the carriage may not be where it was sent. */
  static boolean isMishap(String flag) {
    return flag.startsWith("F") || VOIDING_FLAGS.containsKey(flag);
  }

  static boolean lacksReference(List<String> flags) {
    return flags.contains("WR") || flags.contains("WH");
  }

  static Optional<DeviceException> mishap(String axis, List<String> flags) {
    return flags.stream()
        .filter(ZaberFailures::isMishap)
        .findFirst()
        .map(
            flag ->
                fatal(
                    "%s reports %s, and its position is not known: %s.",
                    axis, flag, VOIDING_FLAGS.getOrDefault(flag, "see the device's manual")));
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
}
