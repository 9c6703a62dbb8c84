package dev.mislab.device.grbl;

import dev.mislab.device.link.LineLink;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What one line from the controller means. Only {@link Ok} and {@link Refusal} acknowledge. */
interface GrblLine {
  Pattern CODED = Pattern.compile("(error|ALARM): ?(\\d{1,3})");
  Pattern SETTING = Pattern.compile("\\$(\\d{1,4})=(.*)");
  Pattern BANNER = Pattern.compile("(?:Grbl|GrblHAL|FluidNC) .*");

  record Ok() implements GrblLine {}

  record Refusal(int code) implements GrblLine {}

  record Alarm(int code) implements GrblLine {}

  /** Follows every reset. */
  record Banner(String text) implements GrblLine {}

  record Setting(int number, String value) implements GrblLine {}

  /** A message in square brackets, or the echo of a start-up line. */
  record Note(String text) implements GrblLine {}

  record Garbled(String text) implements GrblLine {}

  static GrblLine parse(String line) {
    if (line.indexOf(LineLink.UNREADABLE) >= 0) {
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
    Matcher setting = SETTING.matcher(line);
    if (setting.matches()) {
      return new Setting(Integer.parseInt(setting.group(1)), setting.group(2));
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
