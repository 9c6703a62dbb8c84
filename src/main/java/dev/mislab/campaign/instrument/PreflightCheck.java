package dev.mislab.campaign.instrument;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Role;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.mqtt.RoundTrip;
import dev.mislab.model.PatternSet;
import dev.mislab.signal.FlatnessSurvey;
import dev.mislab.signal.Snapshot;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Talks to each device without moving anything, and collects what to fix. */
public final class PreflightCheck implements Procedure<PreflightCheck> {
  private static final Duration LONG_WAIT = Duration.ofMillis(500);

  /**
   * One thing to put right.
   *
   * @param severity whether a campaign would fail or go wrong because of it
   */
  public record Finding(Role device, Severity severity, String message) {}

  /** How much a finding matters, and whose fault it is. */
  public enum Severity {
    WARNING,
    BAD_SETTING,
    FAULT
  }

  private final Map<Role, DeviceDescription> devices = new EnumMap<>(Role.class);
  private final List<Finding> findings = new ArrayList<>();
  private double[] antennaSnrDb = {};
  private double[] surfaceSnrDb = {};
  private Optional<FlatnessSurvey> flatness = Optional.empty();
  private List<Snapshot> repeats = List.of();
  private Optional<Duration> patternDelay = Optional.empty();
  private Optional<RoundTrip> roundTrip = Optional.empty();
  private double[] channelDelaysNs = {};

  /** One device's failure does not keep the others from being checked. */
  @Override
  public void connectionFailed(Role device, RuntimeException failure) {
    addFailure(device, failure);
  }

  @Override
  public PreflightCheck perform(Instruments instruments) {
    Sounder sounder = instruments.sounder();
    devices.putAll(instruments.connected());
    for (Role role : List.of(Role.SURFACE, Role.RADIO, Role.STAGE)) {
      if (devices.containsKey(role)) {
        devices.get(role).warnings().forEach(warning -> warn(role, warning));
      }
    }
    try {
      if (devices.containsKey(Role.RADIO)) {
        listen(instruments.plan(), sounder);
        if (devices.containsKey(Role.SURFACE)) {
          tryPatterns(instruments);
        }
      }
    } catch (DeviceException | InputException e) {
      addFailure(sounder.lastUsed(), e);
    }
    sounder.warnings().forEach(warning -> warn(Role.RADIO, warning));
    if (!repeats.isEmpty()) {
      double sampleNs = 1e9 / instruments.plan().settings().radio().sampleRateHz();
      channelDelaysNs =
          Arrays.stream(sounder.channelDelaysSamples())
              .map(samples -> samples * sampleNs)
              .toArray();
    }
    if (isSound(Role.SURFACE)) {
      roundTrip = Optional.of(instruments.surfaceRoundTrip());
      roundTrip.flatMap(RoundTrip::stallAdvice).ifPresent(advice -> warn(Role.SURFACE, advice));
    }
    return this;
  }

  /** The time from a command to the surface until its answer. Empty if the surface failed. */
  public Optional<RoundTrip> roundTrip() {
    return roundTrip;
  }

  /** Those that answered. */
  public Map<Role, DeviceDescription> devices() {
    return devices;
  }

  public List<Finding> findings() {
    return findings;
  }

  /** Empty if no pilot was received. */
  public double[] antennaSnrDb() {
    return antennaSnrDb;
  }

  /** The same without the leakage around the surface. Empty if no patterns could be tried. */
  public double[] surfaceSnrDb() {
    return surfaceSnrDb;
  }

  /** Empty if no patterns could be tried, or they changed nothing. */
  public Optional<FlatnessSurvey> flatness() {
    return flatness;
  }

  /**
   * Each receive channel's fixed delay behind the others; 0 where none was found. Empty if no pilot
   * was received.
   */
  public double[] channelDelaysNs() {
    return channelDelaysNs;
  }

  /** From the surface's acknowledgement until a capture shows the new pattern. */
  public Optional<Duration> patternDelay() {
    return patternDelay;
  }

  /** Whether a device answered, and has not failed since. */
  private boolean isSound(Role role) {
    return devices.containsKey(role)
        && findings.stream().noneMatch(f -> f.device() == role && f.severity() == Severity.FAULT);
  }

  private void warn(Role device, String message) {
    findings.add(new Finding(device, Severity.WARNING, message));
  }

  private void listen(Plan plan, Sounder sounder) {
    if (devices.containsKey(Role.SURFACE)) {
      sounder.findAudible(plan.patterns().states());
    }
    repeats = sounder.checkPhaseStability(() -> sounder.capture(0), w -> warn(Role.RADIO, w));
    antennaSnrDb = repeats.get(0).antennaSnrDb();
  }

  private void tryPatterns(Instruments instruments) {
    Plan plan = instruments.plan();
    Sounder sounder = instruments.sounder();
    int lag = SampleLag.measure(plan.settings(), sounder).orElse(0);
    timePatterns(instruments, lag);
    Duration wait =
        patternDelay.filter(d -> d.compareTo(sounder.settle()) > 0).orElse(sounder.settle());
    PatternSet planned = plan.patterns();
    int[][] patterns =
        PatternSet.random(SurfaceSnr.PATTERNS, planned.elements(), planned.table(), 1).states();
    List<Snapshot> varied =
        Arrays.stream(patterns)
            .map(states -> sounder.sound(0, states, wait, () -> {}).snapshot())
            .toList();
    surfaceSnrDb = SurfaceSnr.byAntennaDb(varied, repeats);
    FlatnessSurvey.Builder survey = new FlatnessSurvey.Builder();
    varied.forEach(
        sounding -> survey.add(0, sounding.y(), sounding.noiseVariance(), sounding.flatness()));
    flatness = survey.build();
    flatness.flatMap(found -> BandError.warning(found, plan)).ifPresent(w -> warn(Role.RADIO, w));
  }

  /** A lag that a longer wait removes is a matter of settling; any other is the radio's fault. */
  private void timePatterns(Instruments instruments, int lag) {
    Duration settle = instruments.sounder().settle();
    try {
      Duration delay =
          new PatternDelay(instruments, LONG_WAIT.plus(settle.multipliedBy(2))).measure();
      patternDelay = Optional.of(delay);
      if (delay.compareTo(settle) > 0) {
        double delayMs = delay.toNanos() / 1e6;
        findings.add(
            new Finding(
                Role.SURFACE,
                Severity.BAD_SETTING,
                Text.format(
                    "settling is too short: a new pattern takes %.1f ms to reach the samples, and"
                        + " the wait is %.1f ms; set settle_ms = %.0f under [surface]",
                    delayMs, settle.toNanos() / 1e6, Math.ceil(1.5 * delayMs))));
        return;
      }
    } catch (PatternDelay.Unmeasurable e) {
      if (lag == 0) {
        warn(Role.SURFACE, "the pattern-to-sample delay is unknown: " + e.getMessage());
      }
    }
    if (lag > 0) {
      patternDelay = Optional.empty();
      String remedy =
          ", and a longer wait did not cure it; the capture service must discard the samples that"
              + " it has queued";
      findings.add(new Finding(Role.RADIO, Severity.FAULT, SampleLag.describe(lag) + remedy));
    }
  }

  private void addFailure(Role device, RuntimeException failure) {
    Severity severity = failure instanceof InputException ? Severity.BAD_SETTING : Severity.FAULT;
    findings.add(new Finding(device, severity, String.valueOf(failure.getMessage())));
  }
}
