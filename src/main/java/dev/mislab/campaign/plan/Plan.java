package dev.mislab.campaign.plan;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import dev.mislab.device.scpi.AnalyserSettings.Setting;
import dev.mislab.estimate.FitMemory;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.Identifiability;
import dev.mislab.model.Band;
import dev.mislab.model.Geometry;
import dev.mislab.model.PatternSchedule;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Every step of a campaign, worked out with no hardware.
 *
 * @param route the positions, from 0, in the order of visiting
 * @param codebook present if the patterns are only measured, and not fitted
 */
public record Plan(
    Settings settings, PatternSchedule schedule, int[] route, Optional<Codebook> codebook) {
  private static final int TYPICAL_PATTERNS = 64;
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
    Scheduler.checkSize(settings, training.slots().orElse(1));
    return new Plan(settings, Scheduler.schedule(settings, route), route, Optional.empty());
  }

  /** The same patterns and route, for a later session with other addresses or waits. */
  public Plan with(Settings later) {
    return new Plan(settings.shape().map(later::with).orElse(later), schedule, route, codebook);
  }

  /** This plan for what a first reading has shown. Refuses one that does not suit it. */
  public Plan with(GainShape shape) {
    Settings read = settings.with(shape);
    double[] hz = shape.frequenciesHz();
    double assumedHz = settings.knownCarrierHz().orElse(Double.NaN);
    boolean assumed =
        settings.statesFile().isPresent()
            || codebook.filter(own -> !own.azimuthsDeg().isEmpty()).isPresent();
    if (assumed
        && hz.length > 0
        && Math.max(hz[0] / assumedHz, assumedHz / hz[hz.length - 1]) > 1.001) {
      throw InputException.of(
          "the beams or MS1's states were worked out for %.0f Hz, which is outside the measured band; set carrier_hz = %.0f under [radio]",
          assumedHz, read.carrierHz());
    }
    Scheduler.checkSize(
        read, schedule.slots(), schedule.checkSlots(), schedule.varies(), route.length);
    return new Plan(read, schedule, route, codebook);
  }

  /**
   * The training patterns of the first position. Other positions may have others: see {@link
   * #schedule}.
   */
  public PatternSet patterns() {
    return schedule.patterns();
  }

  /** Patterns that give the surface's mean power. A codebook's own may all be peaks, or nulls. */
  public PatternSet typicalPatterns() {
    return codebook.isEmpty()
        ? patterns()
        : PatternSet.random(
            TYPICAL_PATTERNS, patterns().elements(), patterns().table(), settings.seed());
  }

  /** How often each pattern is measured at a position. */
  public int repeats() {
    return codebook.map(Codebook::repeats).orElse(1);
  }

  public Geometry geometry() {
    return settings.geometry();
  }

  /** Those that are fitted. */
  public int snapshots() {
    return schedule.slots() * route.length;
  }

  public int checkSnapshots() {
    return schedule.checkSlots() * route.length;
  }

  public int allSnapshots() {
    return snapshots() + checkSnapshots();
  }

  /** Refuses a plan from which a method cannot estimate, and else returns its cautions. */
  public List<Finding> requireIdentifiable(Method method) {
    if (settings.shape().filter(shape -> !shape.hasPhase()).isPresent()) {
      if (settings.rx() * settings.tx() > 1) {
        throw new InputException(
            "the receiver gives powers for several antenna pairs, and the fit needs the phases between them; read one pair, or use mislab measure");
      }
      if (!schedule.varies()) {
        throw new InputException(
            "the receiver gives no phase, so the fit has to find it; set vary = true under [training]");
      }
    }
    return Identifiability.require(
        geometry(), settings.rx(), settings.tx(), schedule.matricesOnDemand(route), route, method);
  }

  /** The user's state table at each frequency, if it changes over the band. */
  public Optional<Band.States> statesOverBand() {
    StateTable told = patterns().table();
    List<StateTable> tables = new ArrayList<>();
    for (double hz :
        settings.statesFile().isEmpty() ? new double[0] : settings.gainShape().frequenciesHz()) {
      try {
        tables.add(Scheduler.stateTable(settings, OptionalDouble.of(hz)));
      } catch (InputException e) {
        throw new InputException(
            "the state table must cover the whole sweep, or have no frequencies; narrow the sweep, or mend this: "
                + e.getMessage(),
            e);
      }
    }
    boolean changes =
        tables.stream().anyMatch(table -> table.responses().distanceSquared(told.responses()) > 0);
    return changes ? Optional.of(new Band.States(told, tables)) : Optional.empty();
  }

  /** What looks wrong with the user's own state table or codebook. */
  public List<Finding> fileWarnings() {
    boolean fromFile =
        codebook
            .map(own -> own.azimuthsDeg().isEmpty())
            .orElse(settings.training().patternFile().isPresent());
    return Stream.of(
            patterns().table().gainWarning(),
            fromFile ? patterns().unusedStatesWarning() : Optional.<Finding>empty())
        .flatMap(Optional::stream)
        .toList();
  }

  /** The memory that the fit of the whole campaign needs. */
  public FitMemory fitMemory() {
    return FitMemory.of(
        geometry().ms1().count(),
        settings.rx(),
        settings.tx(),
        schedule.slots(),
        route.length,
        schedule.varies());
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
        seconds(settings.surfaceSettle()) + readingSeconds() + CONTROLLER_SECONDS_PER_SNAPSHOT;
    double total =
        pathMm() / settings.stage().speedMmPerS()
            + route.length * (seconds(settings.motion().settle()) + snapshotSeconds)
            + allSnapshots() * snapshotSeconds;
    return Duration.ofMillis(Math.round(total * 1000));
  }

  /** The disk space that so many snapshots take, with room for their records and the results. */
  public long diskBytes(int snapshots) {
    long entries = (long) settings.rx() * settings.tx();
    long results = 64L * geometry().ms1().count() * (entries + geometry().positions().count());
    if (!settings.usesPilots()) {
      long gains = 2L * Float.BYTES * entries * settings.points();
      return snapshots * (gains + 350 + patterns().elements() * settings.phaseBits() / 3)
          + results / 2 * settings.points()
          + (2 << 20);
    }
    var radio = settings.radio();
    var storage = settings.storage();
    long raw =
        Math.round(
            storage.rawShare() * radio.captureSamples() * radio.channels() * storage.sampleBytes());
    long records = 44 * entries + 8L * radio.rx() + 700;
    return snapshots * (raw + records) + results + (4 << 20);
  }

  /** A sweep dwells on each point for at least one period of the IF bandwidth, from each port. */
  private double readingSeconds() {
    if (settings.usesPilots()) {
      return settings.radio().captureSamples() / settings.radio().sampleRateHz();
    }
    return settings.points()
        * settings.tx()
        * settings.stated(Setting.AVERAGES).orElse(1)
        / settings.stated(Setting.IF_BANDWIDTH_HZ).orElse(Double.POSITIVE_INFINITY);
  }

  private static double seconds(Duration duration) {
    return duration.toNanos() / 1e9;
  }
}
