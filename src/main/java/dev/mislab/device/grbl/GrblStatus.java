package dev.mislab.device.grbl;

import dev.mislab.device.StagePoint;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One status report, in the controller's own reporting unit.
 *
 * @param state such as Idle or Hold:0
 * @param inWorkCoordinates whether the position is WPos rather than MPos
 */
record GrblStatus(
    String state, StagePoint position, boolean inWorkCoordinates, Optional<StagePoint> workOffset)
    implements GrblLine {
  private static final Pattern REPORT =
      Pattern.compile(
          "<((?:Idle|Run|Hold|Jog|Home|Alarm|Door|Check|Sleep|Tool|Starting)(?::\\d{1,3})?)"
              + "\\|([^<>]*)>");
  private static final String NUMBER = "-?\\d{1,7}\\.\\d{3,6}";
  private static final Pattern POINT =
      Pattern.compile("(" + NUMBER + "),(" + NUMBER + ")(?:," + NUMBER + "){0,8}");

  static Optional<GrblStatus> parse(String line) {
    Matcher report = REPORT.matcher(line);
    if (!report.matches()) {
      return Optional.empty();
    }
    Map<String, String> fields = new HashMap<>();
    for (String field : report.group(2).split("\\|", -1)) {
      String[] nameAndValue = field.split(":", 2);
      fields.put(nameAndValue[0], nameAndValue.length == 2 ? nameAndValue[1] : "");
    }
    Optional<StagePoint> offset = point(fields.getOrDefault("WCO", ""));
    if (fields.containsKey("WCO") && offset.isEmpty()) {
      return Optional.empty();
    }
    boolean work = !fields.containsKey("MPos");
    return point(fields.getOrDefault(work ? "WPos" : "MPos", ""))
        .map(position -> new GrblStatus(report.group(1), position, work, offset));
  }

  private static Optional<StagePoint> point(String text) {
    Matcher point = POINT.matcher(text);
    return point.matches()
        ? Optional.of(
            new StagePoint(Double.parseDouble(point.group(1)), Double.parseDouble(point.group(2))))
        : Optional.empty();
  }

  /** Whether the state is this one, with any sub-state. */
  boolean is(String name) {
    return state.startsWith(name);
  }

  boolean isMoving() {
    return is("Run") || is("Jog") || is("Home") || is("Hold:1") || is("Door:2") || is("Door:3");
  }
}
