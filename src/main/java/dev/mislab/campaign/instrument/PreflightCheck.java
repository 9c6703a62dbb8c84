package dev.mislab.campaign.instrument;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Role;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.RoundTrip;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.PatternSet;
import dev.mislab.model.signal.AutomaticGain;
import dev.mislab.model.signal.FlatnessSurvey;
import dev.mislab.model.signal.Snapshot;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.util.MathArrays;

/** Talks to each device without moving anything, and collects what to fix. */
public final class PreflightCheck implements Procedure<PreflightCheck.Checked> {
  /**
   * What was found. A figure is empty if a failure kept it from being measured.
   *
   * @param plan with the sizes that a reader showed
   * @param devices those that answered
   * @param foundFault whether a device failed, as opposed to a setting being wrong
   * @param surfaceSnrDb by antenna, without the leakage around the surface
   * @param patternDelay from the surface's acknowledgement until a capture shows the new pattern
   * @param roundTrip from a command to the surface until its answer, if it has a broker
   * @param channelDelaysNs each radio channel's fixed delay behind the others, or 0
   */
  public record Checked(
      Plan plan,
      Map<Role, DeviceDescription> devices,
      List<Finding> findings,
      boolean foundFault,
      double[] antennaSnrDb,
      double[] surfaceSnrDb,
      Optional<FlatnessSurvey> flatness,
      Optional<Duration> patternDelay,
      Optional<RoundTrip> roundTrip,
      double[] channelDelaysNs,
      Optional<PhaseReport> phase) {}

  private static final Duration LONG_WAIT = Duration.ofMillis(500);

  private final Set<Role> faulty = EnumSet.noneOf(Role.class);
  private final List<Finding> findings = new ArrayList<>();
  private final Map<Role, RuntimeException> unconnected = new LinkedHashMap<>();
  private boolean usesPilots;
  private double[] surfaceSnrDb = {};
  private Optional<FlatnessSurvey> flatness = Optional.empty();
  private List<Snapshot> repeats = List.of();
  private Optional<Duration> patternDelay = Optional.empty();

  /** One device's failure does not keep the others from being checked. */
  @Override
  public void connectionFailed(Role device, RuntimeException failure) {
    unconnected.put(device, failure);
  }

  @Override
  public Checked perform(Instruments instruments) {
    Sounder sounder = instruments.sounder();
    Plan plan = instruments.plan();
    Map<Role, DeviceDescription> devices = instruments.connected();
    usesPilots = plan.settings().usesPilots();
    unconnected.forEach(this::addFailure);
    plan.fileWarnings().forEach(w -> add(Role.SURFACE, w));
    instruments.forEachDeviceWarning(this::add);
    try {
      if (devices.containsKey(Role.RADIO)) {
        boolean hasSurface = devices.containsKey(Role.SURFACE);
        if (hasSurface) {
          sounder.findAudible(plan.patterns().states());
        }
        repeats =
            sounder.checkPhaseStability(
                () -> sounder.capture(0).snapshot(), w -> add(Role.RADIO, w));
        if (hasSurface) {
          tryPatterns(instruments);
        }
      }
    } catch (DeviceException | InputException e) {
      addFailure(sounder.latcher().failed() ? Role.SURFACE : Role.RADIO, e);
    }
    sounder.findings().forEach(finding -> add(Role.RADIO, finding));
    Optional<PhaseReport> phase = Optional.empty();
    double[] delaysNs = {};
    if (!repeats.isEmpty() && sounder.meter() instanceof RadioMeter radio) {
      phase = Optional.of(PhaseReport.of(radio, repeats, sounder.hasCommonPhase()));
      double sampleNs = 1e9 / plan.settings().radio().sampleRateHz();
      delaysNs = MathArrays.scale(sampleNs, radio.pilots().channelDelaysSamples());
    }
    boolean surfaceIsSound = devices.containsKey(Role.SURFACE) && !faulty.contains(Role.SURFACE);
    Optional<RoundTrip> roundTrip =
        surfaceIsSound ? instruments.surfaceRoundTrip() : Optional.empty();
    roundTrip
        .flatMap(RoundTrip::stallAdvice)
        .ifPresent(advice -> add(Role.SURFACE, Finding.warning("broker_stalls", advice)));
    return new Checked(
        plan,
        devices,
        findings,
        !faulty.isEmpty(),
        repeats.isEmpty() ? new double[0] : repeats.get(0).antennaSnrDb(),
        surfaceSnrDb,
        flatness,
        patternDelay,
        roundTrip,
        delaysNs,
        phase);
  }

  private void add(Role device, Finding finding) {
    findings.add(finding.about(device.noun(usesPilots)));
  }

  private void tryPatterns(Instruments instruments) {
    Plan plan = instruments.plan();
    Sounder sounder = instruments.sounder();
    int lag = SampleLag.measure(plan.settings(), sounder).orElse(0);
    timePatterns(instruments, lag);
    Duration settle = sounder.latcher().settle();
    Duration wait = patternDelay.filter(d -> d.compareTo(settle) > 0).orElse(settle);
    PatternSet planned = plan.patterns();
    boolean commonPhase = sounder.hasCommonPhase();
    int[][] patterns =
        PatternSet.random(SurfaceSnr.patterns(commonPhase), planned.elements(), planned.table(), 1)
            .states();
    List<Snapshot> varied =
        Arrays.stream(patterns)
            .map(states -> sounder.sound(0, states, wait, () -> {}).snapshot())
            .toList();
    surfaceSnrDb = SurfaceSnr.byAntennaDb(varied, repeats, commonPhase);
    if (usesPilots) {
      AutomaticGain.error(varied, i -> sounder.sound(0, patterns[i], wait, () -> {}).snapshot())
          .ifPresent(error -> add(Role.RADIO, error));
      surveyFlatness(plan, varied, commonPhase);
    }
  }

  private void surveyFlatness(Plan plan, List<Snapshot> varied, boolean commonPhase) {
    FlatnessSurvey.Builder survey = new FlatnessSurvey.Builder();
    varied.forEach(
        sounding -> survey.add(0, sounding.y(), sounding.noiseVariance(), sounding.flatness()));
    flatness = survey.build();
    if (!commonPhase) {
      double meanSnr =
          Arrays.stream(surfaceSnrDb).map(Decibels::toPowerRatio).average().orElseThrow();
      flatness = flatness.map(found -> found.withoutLeakage(Decibels.of(meanSnr)));
    }
    flatness
        .flatMap(found -> BandError.warning(found, plan))
        .ifPresent(w -> add(Role.RADIO, commonPhase ? w : BandError.withLeakage(w)));
    flatness = commonPhase ? flatness : flatness.map(FlatnessSurvey::asUpperLimit);
  }

  /** A lag that a longer wait removes is a matter of settling; any other is the radio's fault. */
  private void timePatterns(Instruments instruments, int lag) {
    Duration settle = instruments.sounder().latcher().settle();
    try {
      Duration delay =
          new PatternDelay(instruments, LONG_WAIT.plus(settle.multipliedBy(2))).measure();
      patternDelay = Optional.of(delay);
      if (delay.compareTo(settle) > 0) {
        double delayMs = delay.toNanos() / 1e6;
        add(
            Role.SURFACE,
            Finding.error(
                "settling_too_short",
                "settling is too short: a new pattern takes %.1f ms to reach the samples, and"
                    + " the wait is %.1f ms; set settle_ms = %.0f under [surface]",
                delayMs,
                settle.toNanos() / 1e6,
                Math.ceil(1.5 * delayMs)));
        return;
      }
    } catch (PatternDelay.Unmeasurable e) {
      if (lag == 0) {
        add(
            Role.SURFACE,
            Finding.warning(
                "pattern_delay_unknown",
                "the pattern-to-sample delay is unknown: " + e.getMessage()));
      }
    }
    if (lag > 0) {
      patternDelay = Optional.empty();
      String remedy =
          ", and a longer wait did not cure it; "
              + instruments.sounder().meter().words().queueRemedy();
      faulty.add(Role.RADIO);
      add(Role.RADIO, Finding.error("stale_samples", SampleLag.describe(lag) + remedy));
    }
  }

  private void addFailure(Role device, RuntimeException failure) {
    String message = String.valueOf(failure.getMessage());
    if (failure instanceof InputException) {
      add(device, Finding.error("bad_setting", message));
    } else {
      faulty.add(device);
      add(device, Finding.error("device_fault", message));
    }
  }

  /** The SNR of the path through the surface: the part of Y that changes with the pattern. */
  private static final class SurfaceSnr {
    /** With this many random patterns the figure is good to about 1 dB. */
    private static final int PATTERNS = 32;

    /** From strengths alone, this many leave about 2 dB. */
    private static final int FREE_RUNNING_PATTERNS = 256;

    private static final double LOWEST_SNR = 1e-4;

    private SurfaceSnr() {}

    static int patterns(boolean commonPhase) {
      return commonPhase ? PATTERNS : FREE_RUNNING_PATTERNS;
    }

    /** For each receive antenna, from snapshots under random patterns and repeats of one. */
    static double[] byAntennaDb(
        List<Snapshot> varied, List<Snapshot> repeats, boolean commonPhase) {
      return IntStream.range(0, varied.get(0).y().rows())
          .mapToDouble(antenna -> db(antenna, varied, repeats, commonPhase))
          .toArray();
    }

    private static double db(
        int antenna, List<Snapshot> varied, List<Snapshot> repeats, boolean commonPhase) {
      ComplexMatrix y = rows(antenna, varied);
      double totalSnr =
          varied.stream()
              .mapToDouble(snapshot -> Decibels.toPowerRatio(snapshot.antennaSnrDb()[antenna]))
              .average()
              .orElseThrow();
      double noise = y.energy() / y.rows() / y.columns() / (1 + totalSnr);
      // Noise and phase jitter vary the snapshots too, but they do so under one pattern as well.
      double surface =
          commonPhase ? variance(y) - variance(rows(antenna, repeats)) : riceVariance(y) - noise;
      return Decibels.of(Math.max(LOWEST_SNR, surface / noise));
    }

    private static double variance(ComplexMatrix y) {
      return Products.lessMeanRow(y).energy() / (y.rows() - 1) / y.columns();
    }

    /**
     * The same from the powers alone. Leakage of power L beside a Gaussian part of variance v gives
     * powers whose mean m is L + v, and whose variance is m^2 - L^2.
     */
    private static double riceVariance(ComplexMatrix y) {
      double sum = 0;
      for (int t = 0; t < y.columns(); t++) {
        int column = t;
        double[] powers =
            IntStream.range(0, y.rows()).mapToDouble(k -> y.get(k, column).power()).toArray();
        double mean = StatUtils.mean(powers);
        sum += mean - Math.sqrt(Math.max(0, mean * mean - StatUtils.variance(powers)));
      }
      return sum / y.columns();
    }

    /** One row for each snapshot. */
    private static ComplexMatrix rows(int antenna, List<Snapshot> snapshots) {
      return ComplexMatrix.of(
          snapshots.size(),
          snapshots.get(0).y().columns(),
          (k, t) -> snapshots.get(k).y().get(antenna, t));
    }
  }
}
