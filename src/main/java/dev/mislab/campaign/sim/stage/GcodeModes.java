package dev.mislab.campaign.sim.stage;

import dev.mislab.base.Text;

/** The modes that lines of G-code leave behind, and the targets they make of axis words. */
final class GcodeModes {
  private final GrblMemory memory;
  private boolean rapid = true;
  private boolean relative;
  private double mmPerUnit = 1;
  private double feedMmPerMin;

  GcodeModes(GrblMemory memory) {
    this.memory = memory;
  }

  /** Takes over a line's modes, unless the line is refused. */
  void adopt(Gcode code) throws Gcode.Refused {
    boolean nextRapid = code.has(0) || (rapid && !code.has(1));
    double nextUnit = code.has(20) ? 25.4 : code.has(21) ? 1 : mmPerUnit;
    double nextFeed = code.has('F') ? code.value('F') * nextUnit : feedMmPerMin;
    if (moves(code) && !nextRapid && nextFeed == 0) {
      throw new Gcode.Refused(22);
    }
    if (code.has(4) && !code.has('P')) {
      throw new Gcode.Refused(28);
    }
    rapid = nextRapid;
    mmPerUnit = nextUnit;
    feedMmPerMin = nextFeed;
    relative = code.has(91) || (relative && !code.has(90));
    for (int axis = 0; axis < 2 && code.has(10); axis++) {
      if (code.has(letter(axis))) {
        memory.setWorkOffsetMm(axis, code.value(letter(axis)) * mmPerUnit);
      }
    }
  }

  static boolean moves(Gcode code) {
    return !code.has(10) && (code.has('X') || code.has('Y'));
  }

  /** The machine coordinate that a line asks for, in whole steps. */
  double targetMm(Gcode code, int axis, double fromMm) {
    if (!code.has(letter(axis))) {
      return fromMm;
    }
    double base = code.has(53) ? 0 : relative ? fromMm : memory.workOffsetMm(axis);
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
