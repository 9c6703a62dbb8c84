package dev.mislab.campaign.sim.stage;

import dev.mislab.base.Text;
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
    final int code;

    Refused(int code) {
      super("error:" + code);
      this.code = code;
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

  boolean moves() {
    return !has(10) && (has('X') || has('Y'));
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

  /** The modes that lines of G-code leave behind, and the targets they make of axis words. */
  static final class Modes {
    private final GrblMemory memory;
    private boolean rapid = true;
    private boolean relative;
    private double mmPerUnit = 1;
    private double feedMmPerMin;

    Modes(GrblMemory memory) {
      this.memory = memory;
    }

    /** Takes over a line's modes, unless the line is refused. */
    void adopt(Gcode code) throws Refused {
      boolean nextRapid = code.has(0) || (rapid && !code.has(1));
      double nextUnit = code.has(20) ? 25.4 : code.has(21) ? 1 : mmPerUnit;
      double nextFeed = code.has('F') ? code.value('F') * nextUnit : feedMmPerMin;
      if (code.moves() && !nextRapid && nextFeed == 0) {
        throw new Refused(22);
      }
      if (code.has(4) && !code.has('P')) {
        throw new Refused(28);
      }
      rapid = nextRapid;
      mmPerUnit = nextUnit;
      feedMmPerMin = nextFeed;
      relative = code.has(91) || (relative && !code.has(90));
      for (int axis = 0; axis < 2 && code.has(10); axis++) {
        if (code.has(letter(axis))) {
          memory.workOffsetMm[axis] = code.value(letter(axis)) * mmPerUnit;
        }
      }
    }

    /** The machine coordinate that a line asks for, in whole steps. */
    double targetMm(Gcode code, int axis, double fromMm) {
      if (!code.has(letter(axis))) {
        return fromMm;
      }
      double base = code.has(53) ? 0 : relative ? fromMm : memory.workOffsetMm[axis];
      double stepsPerMm = memory.get(100 + axis);
      return Math.round((base + code.value(letter(axis)) * mmPerUnit) * stepsPerMm) / stepsPerMm;
    }

    double speedMmPerS() {
      return rapid ? Double.POSITIVE_INFINITY : feedMmPerMin / 60;
    }

    String report() {
      return Text.format(
          "[GC:G%d G54 G17 G%d G%d G94 M5 M9 T0 F%.0f S0]",
          rapid ? 0 : 1, mmPerUnit == 1 ? 21 : 20, relative ? 91 : 90, feedMmPerMin);
    }

    private static char letter(int axis) {
      return axis == 0 ? 'X' : 'Y';
    }
  }
}
