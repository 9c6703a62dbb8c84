package dev.mislab.device.grbl;

import static dev.mislab.device.link.LineLink.garbled;

import dev.mislab.base.Text;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import dev.mislab.device.link.LinkedStage;
import dev.mislab.device.link.StageSettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What the controller says of its build and its settings.
 *
 * @param build the lines of $I by their tag, such as VER and OPT
 * @param values the numeric settings of $$
 * @param fluidNcAxes X, then Y; empty unless a FluidNC has shown both
 * @param startupWarnings what went wrong as it started, without keeping it from working
 */
record GrblConfiguration(
    Map<String, String> build,
    SortedMap<Integer, Double> values,
    List<FluidNcAxis> fluidNcAxes,
    List<String> startupWarnings) {
  private static final Pattern FLUIDNC_RELEASE =
      Pattern.compile("FluidNC v(\\d{1,3})\\.(\\d{1,3})");
  private static final int FIRST_HOMING_PASS = 44;
  private static final int LAST_HOMING_PASS = 49;
  private static final double MM_PER_INCH = 25.4;
  private static final int STEPS_PER_MM = 100;
  private static final int MAX_RATE = 110;
  private static final int ACCELERATION = 120;
  private static final int MAX_TRAVEL = 130;

  /** The settings that decide where a coordinate is on the bench. */
  private static final List<Integer> GEOMETRY = List.of(3, 23, 27, 100, 101, 130, 131);

  GrblDialect dialect() {
    return GrblDialect.of(build);
  }

  /**
   * Whether the settings show that $H skips an axis. Stock GRBL's cannot: its cycle is compiled in.
   */
  boolean leavesOutOfHoming(int axis) {
    if (!fluidNcAxes.isEmpty()) {
      return fluidNcAxes.get(axis).cycle() < 1;
    }
    Set<Integer> passes = values.subMap(FIRST_HOMING_PASS, LAST_HOMING_PASS + 1).keySet();
    return dialect() == GrblDialect.GRBLHAL
        && !passes.isEmpty()
        && passes.stream().noneMatch(pass -> bit(pass, axis));
  }

  /** Whether this is a FluidNC of release 3.8 or later, which names each axis that it has homed. */
  boolean announcesHomedAxes() {
    Matcher release = FLUIDNC_RELEASE.matcher(version());
    return release.find()
        && Integer.parseInt(release.group(1)) * 1000 + Integer.parseInt(release.group(2)) >= 3008;
  }

  /** Where GRBL and grblHAL end their homing. */
  StagePoint home() {
    return new StagePoint(homeMm(0), homeMm(1));
  }

  boolean homingEnabled() {
    return bit(22, 0);
  }

  double mmPerReportUnit() {
    return bit(13, 0) ? MM_PER_INCH : 1;
  }

  /** Whether two positions agree to within one step and the rounding of a report. */
  boolean agree(StagePoint a, StagePoint b) {
    return agreeOn(0, a, b) && agreeOn(1, a, b);
  }

  boolean agreeOn(int axis, StagePoint a, StagePoint b) {
    return Math.abs(axis == 0 ? a.xMm() - b.xMm() : a.yMm() - b.yMm()) <= toleranceMm(axis);
  }

  Duration moveAllowance(double distanceMm, double speedMmPerS) {
    return LinkedStage.moveAllowance(
        distanceMm, Math.min(speedMmPerS, topSpeedMmPerS()), slowerAxis(ACCELERATION, 10));
  }

  /** The machine space, less the pull-off next to the switches. */
  Optional<Travel> travel() {
    // Without soft limits FluidNC does not hold to max_travel_mm, so it may be a mere default.
    boolean known =
        dialect() == GrblDialect.FLUIDNC
            ? !fluidNcAxes.isEmpty() && fluidNcAxes.stream().allMatch(FluidNcAxis::softLimits)
            : positive(MAX_TRAVEL, 0) > 0 && positive(MAX_TRAVEL + 1, 0) > 0;
    if (!known) {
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
    for (int axis = 0; axis < fluidNcAxes.size(); axis++) {
      identity.put("xy".charAt(axis) + ".mpos_mm", String.valueOf(fluidNcAxes.get(axis).homeMm()));
    }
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
    List<String> warnings = new ArrayList<>(startupWarnings);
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
    return dialect() == GrblDialect.FLUIDNC ? "FluidNC" : build.getOrDefault("FIRMWARE", "GRBL");
  }

  private boolean homesToZero() {
    return build.getOrDefault("OPT", "").split(",", 2)[0].contains("Z") || bit(22, 3);
  }

  private double homeMm(int axis) {
    if (homesToZero()) {
      return 0;
    }
    return bit(23, axis) ? positive(27, 0) - positive(MAX_TRAVEL + axis, 0) : -positive(27, 0);
  }

  private double[] range(int axis) {
    if (dialect() == GrblDialect.FLUIDNC) {
      FluidNcAxis stated = fluidNcAxes.get(axis);
      double lowMm = stated.homeMm() - (stated.switchAtHighEnd() ? stated.travelMm() : 0);
      return new double[] {lowMm, lowMm + stated.travelMm()};
    }
    // With hard limits, grblHAL keeps the pull-off clear at the far end too.
    double farMargin = dialect() == GrblDialect.GRBLHAL && bit(21, 0) ? positive(27, 0) : 0;
    double reach = positive(MAX_TRAVEL + axis, 0) - farMargin;
    if (bit(23, axis)) {
      return new double[] {homeMm(axis), homesToZero() ? reach : 0 - farMargin};
    }
    return new double[] {-reach, homeMm(axis)};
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

  /**
   * What FluidNC's configuration says of one axis. Its numbered settings cannot tell: $22 is 1 if
   * any axis at all has a homing section.
   *
   * @param cycle the pass of $H in which the axis homes; below 1 it does not seek a switch
   * @param homeMm the machine coordinate at which homing ends
   * @param switchAtHighEnd whether the travel lies below that coordinate
   */
  record FluidNcAxis(
      int cycle, double homeMm, boolean switchAtHighEnd, double travelMm, boolean softLimits) {
    /** Empty if the controller does not show its configuration. */
    static Optional<FluidNcAxis> read(GrblChannel channel, String letter) {
      String axis = "$/axes/" + letter + "/";
      return number(channel, axis + "max_travel_mm")
          .map(
              travelMm ->
                  new FluidNcAxis(
                      number(channel, axis + "homing/cycle").orElse(0.0).intValue(),
                      number(channel, axis + "homing/mpos_mm").orElse(0.0),
                      flag(channel, axis + "homing/positive_direction"),
                      travelMm,
                      flag(channel, axis + "soft_limits")));
    }

    private static Optional<Double> number(GrblChannel channel, String path) {
      return item(channel, path, "-?\\d{1,9}(\\.\\d{1,9})?").map(Double::valueOf);
    }

    private static boolean flag(GrblChannel channel, String path) {
      return item(channel, path, "true|false").map(Boolean::valueOf).orElse(false);
    }

    /** An item of a section that the configuration lacks is refused. */
    private static Optional<String> item(GrblChannel channel, String path, String form) {
      for (String line : channel.query(path).stream().map(GrblLine::text).toList()) {
        if (line.startsWith(path + "=") && line.substring(path.length() + 1).matches(form)) {
          return Optional.of(line.substring(path.length() + 1));
        }
        if (line.startsWith("$")) {
          throw garbled(line);
        }
      }
      return Optional.empty();
    }
  }
}
