package dev.mislab.campaign.plan;

import dev.mislab.base.InputException;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Proves, before any motion, that every stop of a campaign lies inside the travel. */
public final class TravelCheck {
  private static final double USUAL_TRAVEL_MM = 200;
  private static final double SPARE_MM = 50;

  private TravelCheck() {}

  /** Checks what the campaign file alone can tell. */
  public static void requireStated(Settings settings, int[] positions) {
    if (!settings.motion().originKnown()) {
      throw new InputException(
          "stage.origin_mm: is missing; give the machine X and Y at which MS2 is on position 1. mislab control finds them");
    }
    if (settings.motion().travel().isPresent()) {
      require(settings, positions, settings.motion().travel().get(), "the stated travel");
    } else if (settings.stage().isSimulated()) {
      require(settings, positions, simulatedTravel(settings), "the simulated stage's travel");
    } else if (!settings.stage().home()
        && !box(stops(settings, settings.geometry().allPositions()), 0).contains(Motion.MARK)) {
      throw new InputException(
          "with home = false the stage cannot know its limits, and the grid does not begin where"
              + " the carriage does. Under [stage], either set origin_mm = [0, 0] and start with MS2"
              + " on position 1, or give travel_x_mm and travel_y_mm, measured from the start");
    }
  }

  /** Refuses a campaign that would leave a travel. */
  public static void require(Settings settings, int[] positions, Travel travel, String whose) {
    Travel needed = box(stops(settings, positions), 0);
    if (!travel.contains(needed.min()) || !travel.contains(needed.max())) {
      throw InputException.of(
          "the grid of positions needs %s%s, which is outside %s (%s); correct origin_mm,"
              + " pitch_mm, or travel_x_mm and travel_y_mm",
          needed,
          settings.motion().backlashMm() > 0 ? " with the run-up against backlash" : "",
          whose,
          travel);
    }
    StagePoint park = settings.motion().park().orElse(needed.min());
    if (!travel.contains(park)) {
      throw InputException.of(
          "the carriage would end at %s, outside %s (%s); %s",
          park,
          whose,
          travel,
          settings.stage().home()
              ? "correct park_mm"
              : "with home = false, measure the travel from where the carriage starts");
    }
  }

  /** The travel of the emulated stage: as stated, or else that of a stage to suit the grid. */
  public static Travel simulatedTravel(Settings settings) {
    if (settings.motion().travel().isPresent()) {
      return settings.motion().travel().get();
    }
    List<StagePoint> stops = stops(settings, settings.geometry().allPositions());
    if (!settings.stage().home()) {
      stops.add(Motion.MARK);
      return box(stops, SPARE_MM);
    }
    Travel grid = box(stops, 0);
    double x = Math.max(USUAL_TRAVEL_MM, grid.max().xMm() - grid.min().xMm() + SPARE_MM);
    double y = Math.max(USUAL_TRAVEL_MM, grid.max().yMm() - grid.min().yMm() + SPARE_MM);
    // On other stages the limits can be set on either side of zero.
    return settings.stageKind().hasNegativeTravel() || grid.max().xMm() < 0
        ? new Travel(new StagePoint(-x, -y), new StagePoint(0, 0))
        : new Travel(new StagePoint(0, 0), new StagePoint(x, y));
  }

  /** The smallest rectangle around some points, widened on every side. */
  static Travel box(List<StagePoint> points, double marginMm) {
    var x = points.stream().mapToDouble(StagePoint::xMm).summaryStatistics();
    var y = points.stream().mapToDouble(StagePoint::yMm).summaryStatistics();
    return new Travel(
        new StagePoint(x.getMin() - marginMm, y.getMin() - marginMm),
        new StagePoint(x.getMax() + marginMm, y.getMax() + marginMm));
  }

  /** A resumed campaign may begin at any position, so each is counted with its run-up. */
  static List<StagePoint> stops(Settings settings, int[] positions) {
    Motion motion = settings.motion();
    List<StagePoint> stops = new ArrayList<>();
    Arrays.stream(positions)
        .forEach(u -> stops.addAll(motion.approach(null, motion.target(settings.geometry(), u))));
    return stops;
  }
}
