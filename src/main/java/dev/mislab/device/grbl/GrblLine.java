package dev.mislab.device.grbl;

import dev.mislab.device.StagePoint;
import dev.mislab.device.link.LineLink;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What one line from the controller means. Only {@link Ok} and {@link Refusal} acknowledge. */
interface GrblLine {
  Pattern CODED = Pattern.compile("(error|ALARM): ?(\\d{1,3})");
  Pattern SETTING = Pattern.compile("\\$(\\d{1,4})=(.*)");

  /** FluidNC's banner can be any text, but the boot loader of its ESP32 always prints the same. */
  Pattern BANNER =
      Pattern.compile("(?:Grbl|GrblHAL|FluidNC) .*|ets [A-Z][a-z]{2} .*|ESP-ROM:.*|rst:0x.*");

  /** Lines with names or comments of the user's, which may be in any language. */
  Pattern FREE_TEXT =
      Pattern.compile(
          "\\[(?!(?:OPT|FIRMWARE|GC|HOME):|VER:[^:]*\\uFFFD)[A-Z ]+:.*]|>.*:ok|(?:Grbl|GrblHAL|FluidNC) .*");

  record Ok() implements GrblLine {}

  record Refusal(int code) implements GrblLine {}

  record Alarm(int code) implements GrblLine {}

  /** Follows every reset. */
  record Banner(String text) implements GrblLine {}

  record Setting(int number, String value) implements GrblLine {
    /** GRBL's own settings, grblHAL's homing passes, and those of the axes. All are numbers. */
    boolean concernsMotion() {
      return number <= 32 || (number >= 44 && number <= 49) || (number >= 100 && number < 140);
    }
  }

  /** A message in square brackets, or the echo of a start-up line. */
  record Note(String text) implements GrblLine {}

  record Garbled(String text) implements GrblLine {}

  /** What a line says in words, if it does. */
  default String text() {
    return "";
  }

  static GrblLine parse(String line) {
    boolean readable = line.indexOf(LineLink.UNREADABLE) < 0;
    Matcher setting = SETTING.matcher(line);
    if (setting.matches()) {
      Setting parsed = new Setting(Integer.parseInt(setting.group(1)), setting.group(2));
      return readable || !parsed.concernsMotion() ? parsed : new Garbled(line);
    }
    if (!readable && !FREE_TEXT.matcher(line).matches()) {
      return new Garbled(line);
    }
    if (line.equals("ok")) {
      return new Ok();
    }
    Matcher coded = CODED.matcher(line);
    if (coded.matches()) {
      int code = Integer.parseInt(coded.group(2));
      return coded.group(1).equals("error") ? new Refusal(code) : new Alarm(code);
    }

    if (BANNER.matcher(line).matches()) {
      return new Banner(line);
    }
    if (line.startsWith(">") || (line.startsWith("[") && line.endsWith("]"))) {
      return new Note(line);
    }
    return Status.parse(line).map(GrblLine.class::cast).orElseGet(() -> new Garbled(line));
  }

  /**
   * One status report, in the controller's own reporting unit.
   *
   * @param state such as Idle or Hold:0
   * @param inWorkCoordinates whether the position is WPos rather than MPos
   */
  record Status(
      String state, StagePoint position, boolean inWorkCoordinates, Optional<StagePoint> workOffset)
      implements GrblLine {
    private static final Pattern REPORT =
        Pattern.compile(
            "<((?:Idle|Run|Hold|Jog|Home|Alarm|Door|Check|Sleep|Tool|Starting)(?::\\d{1,3})?)"
                + "\\|([^<>]*)>");
    private static final String NUMBER = "-?\\d{1,7}\\.\\d{3,6}";
    private static final Pattern POINT =
        Pattern.compile("(" + NUMBER + "),(" + NUMBER + ")(?:," + NUMBER + "){0,8}");

    static Optional<Status> parse(String line) {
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
          .map(position -> new Status(report.group(1), position, work, offset));
    }

    private static Optional<StagePoint> point(String text) {
      Matcher point = POINT.matcher(text);
      return point.matches()
          ? Optional.of(
              new StagePoint(
                  Double.parseDouble(point.group(1)), Double.parseDouble(point.group(2))))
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
}
