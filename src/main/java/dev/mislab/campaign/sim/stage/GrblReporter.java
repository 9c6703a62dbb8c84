package dev.mislab.campaign.sim.stage;

import dev.mislab.base.Text;

/** Writes status reports, whose fields come and go as GRBL's do. */
final class GrblReporter {
  private final GrblMemory memory;
  private int reportsUntilOffset;
  private int reportsUntilOverrides;

  GrblReporter(GrblMemory memory) {
    this.memory = memory;
  }

  /** Puts the work offset in the next report, as a reset or a change of it does. */
  void announceOffset() {
    reportsUntilOffset = 0;
    reportsUntilOverrides = 0;
  }

  String report(String state, double xMm, double yMm, double speedMmPerS) {
    StringBuilder report = new StringBuilder("<").append(state);
    if (memory.bit(10, 0)) {
      report.append("|MPos:").append(point(xMm, yMm));
    } else {
      report.append("|WPos:");
      report.append(point(xMm - memory.workOffsetMm(0), yMm - memory.workOffsetMm(1)));
    }
    if (memory.bit(10, 1)) {
      report.append(memory.isHal() ? "|Bf:100,1023" : "|Bf:15,128");
    }
    report.append(
        inches()
            ? Text.format("|FS:%.1f,0", speedMmPerS * 60 / 25.4)
            : Text.format("|FS:%.0f,0", speedMmPerS * 60));
    return report.append(occasionalField(state.equals("Idle"))).append('>').toString();
  }

  private String occasionalField(boolean idle) {
    if (reportsUntilOffset-- == 0) {
      reportsUntilOffset = idle ? 9 : 29;
      return "|WCO:" + point(memory.workOffsetMm(0), memory.workOffsetMm(1));
    }
    if (reportsUntilOverrides-- == 0) {
      reportsUntilOverrides = idle ? 9 : 19;
      return memory.isHal() ? "|Ov:100,100,100|A:|TLR:0" : "|Ov:100,100,100";
    }
    return "";
  }

  private String point(double xMm, double yMm) {
    return inches()
        ? Text.format("%.4f,%.4f,0.0000", xMm / 25.4, yMm / 25.4)
        : Text.format("%.3f,%.3f,0.000", xMm, yMm);
  }

  private boolean inches() {
    return memory.bit(13, 0);
  }
}
