package dev.mislab.campaign.sim.stage;

import dev.mislab.base.Text;
import dev.mislab.campaign.sim.stage.StageSimSettings.Firmware;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** What an emulated GRBL keeps across a restart: its build, its settings and the work offset. */
final class GrblMemory {
  static final double PULL_OFF_MM = 1;
  static final double STARTUP_SPEED_MM_S = 10;

  private static final double STARTUP_MOVE_MM = 7;

  private static final String AS_FLASHED =
      "0=10 1=255 2=0 3=0 4=0 5=0 6=0 11=0.01 12=0.002 13=0 21=1 23=0 24=200 25=3000 26=20 30=1000 31=0 32=0";
  private static final Set<Integer> FRACTIONAL = Set.of(11, 12, 24, 25, 27);

  private static final Set<Integer> LISTED_BY_FLUIDNC = Set.of(10, 20, 21, 22, 23, 30, 32);

  private final SortedMap<Integer, Double> values = new TreeMap<>();
  final double[] workOffsetMm = new double[2];
  final boolean isStock;
  final boolean isHal;
  final boolean isFluidNc;
  private final StageEmulator bench;
  private final boolean homesToZero;

  GrblMemory(StageEmulator bench) {
    this.bench = bench;
    isStock = bench.mechanics.firmware() == Firmware.GRBL;
    isHal = bench.mechanics.firmware() == Firmware.GRBLHAL;
    isFluidNc = bench.mechanics.firmware() == Firmware.FLUIDNC;
    boolean homing = bench.settings.home();
    for (String setting : AS_FLASHED.split(" ", -1)) {
      String[] parts = setting.split("=", 2);
      set(Integer.parseInt(parts[0]), Double.parseDouble(parts[1]));
    }
    set(10, isHal ? 511 : 1);
    set(20, homing ? 1 : 0);
    set(22, homing ? 1 : 0);
    set(27, PULL_OFF_MM);
    for (int axis = 0; axis < 3; axis++) {
      set(100 + axis, 250);
      set(110 + axis, Math.max(3000, bench.settings.speedMmPerS() * 60));
      set(120 + axis, bench.mechanics.accelerationMmPerS2());
      set(130 + axis, 200);
    }
    for (int axis = 0; axis < 2; axis++) {
      set(130 + axis, Math.max(-bench.lowMm[axis], bench.highMm[axis]) + farMarginMm());
      if (homing && bench.highMm[axis] > -bench.lowMm[axis]) {
        set(23, get(23) + (1 << axis));
      }
    }
    // Only a build that homes to zero has positive machine coordinates. FluidNC does by default.
    homesToZero = get(23) != 0 || isFluidNc;
    if (isHal) {
      set(44, 4);
      set(45, homes(1) ? 3 : 1);
      set(46, 0);
    }
    if (bench.has(StageFault.STAGE_INCHES)) {
      set(13, 1);
    }
    if (bench.has(StageFault.STAGE_WORK_COORDINATES)) {
      set(10, get(10) - 1);
      workOffsetMm[0] = -12.5;
      workOffsetMm[1] = -37;
    }
  }

  /** Whether the homing cycle includes an axis. */
  boolean homes(int axis) {
    return axis == 0 || !bench.has(StageFault.STAGE_AXIS_NOT_HOMED);
  }

  /** The machine's name, as the bytes of its UTF-8. */
  String name() {
    String name = bench.has(StageFault.STAGE_NON_ASCII_NAME) ? "Pr\u00fcfstand" : "bench";
    return new String(name.getBytes(StandardCharsets.UTF_8), StandardCharsets.ISO_8859_1);
  }

  boolean has(int number) {
    return values.containsKey(number);
  }

  double get(int number) {
    return values.getOrDefault(number, 0.0);
  }

  boolean bit(int number, int bit) {
    return ((int) get(number) >> bit & 1) == 1;
  }

  void set(int number, double value) {
    values.put(number, value);
  }

  /** The low end of the soft limits. */
  double lowMm(int axis) {
    return homesToZero && bit(23, axis) ? 0 : farMarginMm() - get(130 + axis);
  }

  double highMm(int axis) {
    return homesToZero ? lowMm(axis) + get(130 + axis) - farMarginMm() : -farMarginMm();
  }

  /** The machine coordinate at which homing ends. */
  double homeMm(int axis) {
    if (homesToZero) {
      return 0;
    }
    return bit(23, axis) ? get(27) - get(130 + axis) : -get(27);
  }

  /** The G-code that runs after homing and after a reset, or nothing. */
  String startupBlock() {
    return bench.has(StageFault.STAGE_STARTUP_MOVE) && bit(22, 0)
        ? Text.format("G53G1X%.0fF%.0f", startupTargetMm(), 60 * STARTUP_SPEED_MM_S)
        : "";
  }

  double startupTargetMm() {
    return homeMm(0) + (bit(23, 0) ? STARTUP_MOVE_MM : -STARTUP_MOVE_MM);
  }

  List<String> settingLines() {
    return values.keySet().stream()
        .filter(n -> !isFluidNc || n >= 100 || LISTED_BY_FLUIDNC.contains(n))
        .map(
            n ->
                Text.format(
                    n >= 100 || FRACTIONAL.contains(n) ? "$%d=%.3f" : "$%d=%.0f", n, get(n)))
        .toList();
  }

  List<String> buildLines() {
    String origin = homesToZero ? "Z" : "";
    if (isFluidNc) {
      return List.of(
          "[VER:4.0 FluidNC v4.0.0 (esp32-wifi) :mislab-sim]",
          "[OPT:PHS]",
          "[MSG:Machine: " + name() + "]");
    }
    if (isHal) {
      return List.of(
          "[VER:1.1f.20260817:mislab-sim]",
          "[OPT:VNML" + origin + "+,100,1024,3,0]",
          "[AXS:3:XYZ]",
          "[FIRMWARE:grblHAL]",
          "[BOARD:" + name() + "]");
    }
    String label = bench.has(StageFault.STAGE_NON_ASCII_NAME) ? name() + ":" : "";
    return List.of("[VER:1.1h.20190830:" + label + "mislab-sim]", "[OPT:V" + origin + ",15,128]");
  }

  String banner() {
    if (isFluidNc) {
      return "Grbl 4.0 [FluidNC v4.0.0 (esp32-wifi) '$' for help]";
    }
    return isHal ? "GrblHAL 1.1f ['$' or '$HELP' for help]" : "Grbl 1.1h ['$' for help]";
  }

  /** With hard limits, grblHAL keeps the pull-off clear at the end without the home switch too. */
  private double farMarginMm() {
    return isHal && bit(21, 0) && bit(22, 0) ? get(27) : 0;
  }
}
