package dev.mislab.device.grbl;

import dev.mislab.base.Text;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import dev.mislab.device.link.MoveTime;
import dev.mislab.device.link.StageSettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;

/**
 * What the controller says of its build and its settings.
 *
 * @param build the lines of $I by their tag, such as VER and OPT
 * @param values the numeric settings of $$
 */
record GrblConfiguration(Map<String, String> build, SortedMap<Integer, Double> values) {
  private static final double MM_PER_INCH = 25.4;
  private static final int STEPS_PER_MM = 100;
  private static final int MAX_RATE = 110;
  private static final int ACCELERATION = 120;
  private static final int MAX_TRAVEL = 130;

  /** The settings that decide where a coordinate is on the bench. */
  private static final List<Integer> GEOMETRY = List.of(3, 23, 27, 100, 101, 130, 131);

  private boolean isFluidNc() {
    return version().contains("FluidNC");
  }

  boolean homingEnabled() {
    return bit(22, 0);
  }

  double mmPerReportUnit() {
    return bit(13, 0) ? MM_PER_INCH : 1;
  }

  /** Whether two positions agree to within one step and the rounding of a report. */
  boolean agree(StagePoint a, StagePoint b) {
    return Math.abs(a.xMm() - b.xMm()) <= toleranceMm(0)
        && Math.abs(a.yMm() - b.yMm()) <= toleranceMm(1);
  }

  Duration moveAllowance(double distanceMm, double speedMmPerS) {
    return MoveTime.allowance(
        distanceMm, Math.min(speedMmPerS, topSpeedMmPerS()), slowerAxis(ACCELERATION, 10));
  }

  /** The machine space, less the pull-off next to the switches. FluidNC's can be anywhere. */
  Optional<Travel> travel() {
    if (isFluidNc() || positive(MAX_TRAVEL, 0) == 0 || positive(MAX_TRAVEL + 1, 0) == 0) {
      return Optional.empty();
    }
    double[] x = range(0);
    double[] y = range(1);
    return Optional.of(new Travel(new StagePoint(x[0], y[0]), new StagePoint(x[1], y[1])));
  }

  DeviceDescription describe(StageSettings settings) {
    Map<String, String> identity = new LinkedHashMap<>();
    Map<String, String> details = new LinkedHashMap<>(build);
    identity.put("firmware", firmware());
    identity.put("homes_to_zero", String.valueOf(homesToZero()));
    values.forEach(
        (number, value) ->
            (GEOMETRY.contains(number) ? identity : details).put("$" + number, value.toString()));
    return new DeviceDescription(
        Text.format("%s %s on %s", firmware(), version().split(":", 2)[0], settings.port()),
        version().endsWith(":mislab-sim"),
        identity,
        details,
        warnings(settings));
  }

  private List<String> warnings(StageSettings settings) {
    List<String> warnings = new ArrayList<>();
    if (values.containsKey(MAX_RATE) && topSpeedMmPerS() < settings.speedMmPerS() * 0.999) {
      warnings.add(
          Text.format(
              "the stage controller allows only %.1f mm/s, so moves will be slower than planned."
                  + " Lower speed_mm_s, or raise $110 and $111.",
              topSpeedMmPerS()));
    }
    if (!settings.home() && values.getOrDefault(1, 255.0) < 255) {
      warnings.add(
          "the stage's motors lose power at rest, so the carriage can creep, and with home = false"
              + " nothing would correct it. $1=255 keeps them powered.");
    }
    return warnings;
  }

  private String version() {
    return build.getOrDefault("VER", "");
  }

  private String firmware() {
    return isFluidNc() ? "FluidNC" : build.getOrDefault("FIRMWARE", "GRBL");
  }

  private boolean homesToZero() {
    return build.getOrDefault("OPT", "").split(",", 2)[0].contains("Z") || bit(22, 3);
  }

  private double[] range(int axis) {
    double length = positive(MAX_TRAVEL + axis, 0);
    double pullOff = positive(27, 0);
    boolean switchAtLowEnd = bit(23, axis);
    if (homesToZero()) {
      return switchAtLowEnd ? new double[] {0, length} : new double[] {-length, 0};
    }
    return switchAtLowEnd ? new double[] {pullOff - length, 0} : new double[] {-length, -pullOff};
  }

  private double toleranceMm(int axis) {
    // A work position and its offset are each rounded to the last digit printed.
    double printedMm = bit(13, 0) ? 0.0001 * MM_PER_INCH : 0.001;
    return 1 / positive(STEPS_PER_MM + axis, 80) + printedMm;
  }

  private double topSpeedMmPerS() {
    return slowerAxis(MAX_RATE, 500) / 60;
  }

  private double slowerAxis(int firstNumber, double fallback) {
    return Math.min(positive(firstNumber, fallback), positive(firstNumber + 1, fallback));
  }

  private double positive(int number, double fallback) {
    double value = values.getOrDefault(number, 0.0);
    return value > 0 ? value : fallback;
  }

  private boolean bit(int number, int bit) {
    return (values.getOrDefault(number, 0.0).intValue() >> bit & 1) == 1;
  }
}
