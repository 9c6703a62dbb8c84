package dev.mislab.campaign.sim.stage;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The words of one line of G-code, in capitals and without spaces. */
record Gcode(Set<Integer> commands, Map<Character, Double> words) {
  private static final Pattern NUMBER = Pattern.compile("[-+]?(?:\\d+\\.?\\d*|\\.\\d+)");
  private static final Set<Double> KNOWN_COMMANDS =
      Set.of(0.0, 1.0, 4.0, 10.0, 17.0, 20.0, 21.0, 53.0, 54.0, 90.0, 91.0, 94.0);

  /** A line that GRBL answers with {@code error:code}. */
  static final class Refused extends Exception {
    private final int code;

    Refused(int code) {
      super("error:" + code);
      this.code = code;
    }

    int code() {
      return code;
    }
  }

  static Gcode parse(String line) throws Refused {
    Gcode code = new Gcode(new HashSet<>(), new HashMap<>());
    Matcher number = NUMBER.matcher(line);
    for (int at = 0; at < line.length(); at = number.end()) {
      char letter = line.charAt(at);
      if (letter < 'A' || letter > 'Z') {
        throw new Refused(1);
      }
      if (!number.region(at + 1, line.length()).lookingAt()) {
        throw new Refused(2);
      }
      code.add(letter, Double.parseDouble(number.group()));
    }
    return code;
  }

  boolean has(int command) {
    return commands.contains(command);
  }

  boolean has(char letter) {
    return words.containsKey(letter);
  }

  double value(char letter) {
    return words.getOrDefault(letter, 0.0);
  }

  private void add(char letter, double value) throws Refused {
    if (letter == 'G' && KNOWN_COMMANDS.contains(value)) {
      commands.add((int) value);
    } else if ("FLNPXYZ".indexOf(letter) < 0) {
      throw new Refused(20);
    } else if ((letter == 'F' || letter == 'P') && value < 0) {
      throw new Refused(4);
    } else if (words.put(letter, value) != null) {
      throw new Refused(25);
    }
  }
}
