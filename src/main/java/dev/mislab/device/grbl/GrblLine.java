package dev.mislab.device.grbl;

import dev.mislab.device.link.LineLink;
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
    return GrblStatus.parse(line).map(GrblLine.class::cast).orElseGet(() -> new Garbled(line));
  }
}
