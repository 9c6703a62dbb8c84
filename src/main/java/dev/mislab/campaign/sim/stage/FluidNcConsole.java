package dev.mislab.campaign.sim.stage;

import dev.mislab.base.Text;
import dev.mislab.campaign.sim.stage.GrblMachine.Mode;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The commands and messages that FluidNC has beyond GRBL's. */
record FluidNcConsole(GrblMemory memory, boolean badConfiguration) {

  /** What the ESP32 prints before the firmware starts. */
  static final List<String> ROM_LINES =
      List.of(
          "ets Jul 29 2019 12:21:46",
          "",
          "rst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)");

  private static final Pattern AXIS_ITEM = Pattern.compile("\\$/axes/([xy])/(.*)");

  List<String> answer(String line, Mode mode) throws Gcode.Refused {
    return switch (line) {
      case "$13" -> List.of(Text.format("$13=%.0f", memory.get(13)));
      case "$T" -> List.of("State " + state(mode));
      case "$SS" -> startupLog();
      case "$/MACROS/AFTER_RESET" -> List.of("$/macros/after_reset=" + memory.startupBlock());
      default -> List.of(Text.lower(line) + "=" + axisItem(Text.lower(line)));
    };
  }

  List<String> startupLog() {
    return List.of(
        "[MSG:INFO: FluidNC v4.0.0]",
        badConfiguration
            ? "[MSG:ERR: Cannot open configuration file:config.yaml]"
            : "[MSG:INFO: Machine " + memory.name() + "]");
  }

  /** The line that comes before an alarm's number. */
  static String alarmNote(int code) {
    String name =
        switch (code) {
          case 1 -> "Hard Limit";
          case 2 -> "Soft Limit";
          case 3 -> "Abort Cycle";
          case 6 -> "Homing Fail Reset";
          case 9 -> "Homing Fail Approach";
          case 13 -> "Hard Stop";
          case 14 -> "Unhomed";
          default -> throw new IllegalArgumentException("no emulated alarm " + code);
        };
    return "[MSG:INFO: ALARM: " + name + "]";
  }

  private static String state(Mode mode) {
    return switch (mode) {
      case UNCONFIGURED -> "10 (ConfigAlarm)";
      case BLOCKED -> "11 (Critical)";
      case ALARM -> "1 (Alarm)";
      default -> "0 (Idle)";
    };
  }

  private String axisItem(String line) throws Gcode.Refused {
    Matcher item = AXIS_ITEM.matcher(line);
    if (!item.matches() || (item.group(2).startsWith("homing/") && !memory.bit(22, 0))) {
      throw new Gcode.Refused(3);
    }
    int axis = item.group(1).equals("x") ? 0 : 1;
    return switch (item.group(2)) {
      case "max_travel_mm" -> Text.format("%.3f", memory.get(130 + axis));
      case "soft_limits" -> String.valueOf(memory.bit(20, 0));
      case "homing/cycle" -> memory.homes(axis) ? String.valueOf(axis + 1) : "0";
      case "homing/mpos_mm" -> Text.format("%.3f", memory.homeMm(axis));
      case "homing/positive_direction" -> String.valueOf(!memory.bit(23, axis));
      default -> throw new Gcode.Refused(3);
    };
  }
}
