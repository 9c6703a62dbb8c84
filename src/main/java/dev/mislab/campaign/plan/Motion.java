package dev.mislab.campaign.plan;

import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import dev.mislab.device.link.StageSettings;
import dev.mislab.model.Geometry;
import dev.mislab.model.settings.SettingsTable;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Where the positions lie on the stage, and how they are approached.
 *
 * @param origin machine coordinates of position 1
 * @param originKnown false if the file must give the origin and does not, so that it is a guess
 * @param columnStep the move to the next column of positions
 * @param rowStep the move to the next row
 * @param travel the limits stated in the campaign file
 */
public record Motion(
    StagePoint origin,
    boolean originKnown,
    StagePoint columnStep,
    StagePoint rowStep,
    Optional<Travel> travel,
    double backlashMm,
    Duration settle,
    Optional<StagePoint> park,
    boolean rehomeAtEnd) {
  /** Without homing, machine zero is the mark on which the carriage starts and ends. */
  public static final StagePoint MARK = new StagePoint(0, 0);

  private static final double MARGIN_MM = 10;

  static Motion read(
      SettingsTable table, StageKind kind, StageSettings stage, Geometry geometry, double pitchMm) {
    boolean swapped = table.flag("swap_axes", false);
    StagePoint alongX = new StagePoint(table.flag("reverse_x", false) ? -pitchMm : pitchMm, 0);
    StagePoint alongY = new StagePoint(0, table.flag("reverse_y", false) ? -pitchMm : pitchMm);
    int columns = geometry.positions().columns() - 1;
    int rows = geometry.positions().rows() - 1;
    StagePoint usualOrigin =
        new StagePoint(
            usualOriginMm(kind, stage, alongX.xMm() * (swapped ? rows : columns)),
            usualOriginMm(kind, stage, alongY.yMm() * (swapped ? columns : rows)));
    Optional<StagePoint> origin = point(table, "origin_mm");

    Motion motion =
        new Motion(
            origin.orElse(usualOrigin),
            origin.isPresent() || !stage.home() || stage.isSimulated() || stage.isScripted(),
            swapped ? alongY : alongX,
            swapped ? alongX : alongY,
            travel(table),
            table.number("backlash_mm", 0, 0, 100),
            table.millis("settle_ms", 200),
            point(table, "park_mm").or(() -> Optional.of(MARK).filter(mark -> !stage.home())),
            table.flag("rehome_at_end", false));
    if (!stage.home() && motion.rehomeAtEnd) {
      throw table.problem("rehome_at_end", "needs home = true");
    }
    if (!stage.home() && table.has("park_mm")) {
      throw table.problem(
          "park_mm", "needs home = true; without homing the carriage returns to where it began");
    }
    return motion;
  }

  /** The machine coordinates of a position. */
  public StagePoint target(Geometry geometry, int position) {
    int row = geometry.row(position);
    int column = geometry.column(position);
    return new StagePoint(
        origin.xMm() + column * columnStep.xMm() + row * rowStep.xMm(),
        origin.yMm() + column * columnStep.yMm() + row * rowStep.yMm());
  }

  /**
   * The stops on the way to a target, ending with it. Against backlash, each axis makes its last
   * move in the positive direction.
   *
   * @param from the last target reached this way, if there is one
   */
  public List<StagePoint> approach(@Nullable StagePoint from, StagePoint target) {
    StagePoint runUp =
        new StagePoint(
            target.xMm() - (from == null || target.xMm() < from.xMm() ? backlashMm : 0),
            target.yMm() - (from == null || target.yMm() < from.yMm() ? backlashMm : 0));
    return runUp.distanceMm(target) == 0 ? List.of(target) : List.of(runUp, target);
  }

  /** Puts a simulated grid inside the driver's machine space. */
  private static double usualOriginMm(StageKind kind, StageSettings stage, double spanMm) {
    if (!stage.home() || stage.isScripted()) {
      return 0;
    }
    return kind.hasNegativeTravel()
        ? -MARGIN_MM - Math.max(spanMm, 0)
        : MARGIN_MM - Math.min(spanMm, 0);
  }

  private static Optional<StagePoint> point(SettingsTable table, String key) {
    return table.numbers(key, 2).map(xy -> new StagePoint(xy[0], xy[1]));
  }

  private static Optional<Travel> travel(SettingsTable table) {
    Optional<double[]> x = span(table, "travel_x_mm");
    Optional<double[]> y = span(table, "travel_y_mm");
    if (x.isPresent() != y.isPresent()) {
      throw table.problem(
          x.isPresent() ? "travel_x_mm" : "travel_y_mm", "give both travel_x_mm and travel_y_mm");
    }
    return x.flatMap(
        xs -> y.map(ys -> new Travel(new StagePoint(xs[0], ys[0]), new StagePoint(xs[1], ys[1]))));
  }

  private static Optional<double[]> span(SettingsTable table, String key) {
    Optional<double[]> span = table.numbers(key, 2);
    if (span.isPresent() && span.get()[0] > span.get()[1]) {
      throw table.problem(key, "must be [lowest, highest]");
    }
    return span;
  }
}
