package dev.mislab.campaign.plan;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.Identifiability;
import dev.mislab.format.PatternCsv;
import dev.mislab.format.StateCsv;
import dev.mislab.math.BySlab;
import dev.mislab.math.IqBlock;
import dev.mislab.math.Tensor;
import dev.mislab.model.Geometry;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.training.PatternDesigner;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Every step of a campaign, worked out with no hardware.
 *
 * @param route the positions, from 0, in the order of visiting
 */
public record Plan(Settings settings, PatternSet patterns, int[] route) {
  private static final long MOST_PATTERN_ENTRIES = 1L << 22;
  private static final double CONTROLLER_SECONDS_PER_SNAPSHOT = 0.002;

  /** Makes the patterns and the route, and refuses a campaign that is too large or out of reach. */
  public static Plan of(Settings settings) {
    TravelCheck.requireStated(settings, settings.training().positions());
    return unplaced(settings);
  }

  /** As {@link #of}, while the origin may still be missing or wrong. */
  public static Plan unplaced(Settings settings) {
    Training training = settings.training();
    int[] route =
        training.targetNmseDb().isPresent()
            ? Route.spread(settings.geometry(), training.positions())
            : Route.shortest(settings.geometry(), training.positions());
    checkSize(settings, training.slots().orElse(1));

    PatternSet patterns = patterns(settings);
    checkSize(settings, patterns.slots());
    return new Plan(settings, patterns, route);
  }

  public Geometry geometry() {
    return settings.geometry();
  }

  public int snapshots() {
    return patterns.slots() * route.length;
  }

  /** Refuses a plan from which a method cannot estimate, and else returns its cautions. */
  public List<Finding> requireIdentifiable(Method method) {
    return Identifiability.require(
        geometry(),
        settings.radio().rx(),
        settings.radio().tx(),
        BySlab.shared(patterns.matrix()),
        route,
        method);
  }

  /** What the user has to know before the carriage moves. */
  public List<String> cautions() {
    return settings.stage().home()
        ? List.of()
        : List.of(
            "with home = false the carriage must stand on its starting mark, which is machine X 0,"
                + " Y 0, when the controller starts; nothing can check that");
  }

  /** The rectangle that the carriage uses while measuring. */
  public Travel extent() {
    return TravelCheck.box(TravelCheck.stops(settings, route), 0);
  }

  /** The length of the path from the first position to the last. */
  public double pathMm() {
    double length = 0;
    @Nullable StagePoint at = null;
    for (int position : route) {
      for (StagePoint stop :
          settings.motion().approach(at, settings.motion().target(geometry(), position))) {
        length += at == null ? 0 : at.distanceMm(stop);
        at = stop;
      }
    }
    return length;
  }

  /** The time on real devices, without homing, acceleration and the devices' own latencies. */
  public Duration duration() {
    double snapshotSeconds =
        seconds(settings.surfaceSettle())
            + settings.radio().captureSamples() / settings.radio().sampleRateHz()
            + CONTROLLER_SECONDS_PER_SNAPSHOT;
    double total =
        pathMm() / settings.stage().speedMmPerS()
            + route.length * (seconds(settings.motion().settle()) + snapshotSeconds)
            + snapshots() * snapshotSeconds;
    return Duration.ofMillis(Math.round(total * 1000));
  }

  /** The disk space that so many snapshots take, with room for their records and the results. */
  public long diskBytes(int snapshots) {
    var radio = settings.radio();
    long entries = (long) radio.rx() * radio.tx();
    long raw = (long) radio.captureSamples() * radio.channels() * IqBlock.BYTES_PER_SAMPLE;
    long records = 22 * entries + 8L * radio.rx() + 700;
    long results = 64L * geometry().ms1().count() * (entries + geometry().positions().count());
    return snapshots * (raw + records) + results + (4 << 20);
  }

  private static double seconds(Duration duration) {
    return duration.toNanos() / 1e9;
  }

  private static void checkSize(Settings settings, int slots) {
    Tensor.checkSize(
        settings.radio().rx(),
        settings.radio().tx(),
        slots,
        settings.training().positions().length);
    int elements = settings.geometry().ms1().count();
    if ((long) slots * elements > MOST_PATTERN_ENTRIES) {
      throw new InputException(
          Text.format(
              "%d slots of %d elements are past the limit of %d states; use fewer slots",
              slots, elements, MOST_PATTERN_ENTRIES));
    }
  }

  private static PatternSet patterns(Settings settings) {
    Training training = settings.training();
    var ms1 = settings.geometry().ms1();
    StateTable table =
        settings
            .statesFile()
            .map(file -> StateCsv.read(file, ms1, settings.phaseBits()))
            .orElseGet(() -> StateTable.ideal(settings.phaseBits()));
    if (training.patternFile().isPresent()) {
      PatternSet read = PatternCsv.read(training.patternFile().get(), ms1, table);
      if (training.slots().orElse(read.slots()) != read.slots()) {
        throw new InputException(
            Text.format(
                "%s holds %d patterns, but slots = %d; correct slots under [training], or remove it",
                training.patternFile().get(), read.slots(), training.slots().getAsInt()));
      }
      return read;
    }
    int slots = training.slots().orElseThrow();
    return switch (training.patterns()) {
      case "dft" -> PatternSet.dft(slots, ms1.count(), table);
      case "hadamard" -> PatternSet.hadamard(slots, ms1.count(), table);
      case "random" -> PatternSet.random(slots, ms1.count(), table, settings.seed());
      default -> PatternDesigner.design(slots, ms1.count(), table, settings.seed());
    };
  }
}
