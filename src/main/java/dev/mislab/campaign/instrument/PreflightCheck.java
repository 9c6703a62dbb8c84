package dev.mislab.campaign.instrument;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Role;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.model.PatternSet;
import dev.mislab.signal.FlatnessSurvey;
import dev.mislab.signal.PhaseStability;
import dev.mislab.signal.Snapshot;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Talks to each device without moving anything, and collects what to fix. */
public final class PreflightCheck {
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

  private final Plan plan;
  private final Instruments instruments;
  private final Map<Role, DeviceDescription> devices = new EnumMap<>(Role.class);
  private final List<Finding> findings = new ArrayList<>();
  private double[] antennaSnrDb = {};
  private double[] surfaceSnrDb = {};
  private Optional<FlatnessSurvey> flatness = Optional.empty();
  private List<Snapshot> repeats = List.of();
  private Optional<Duration> patternDelay = Optional.empty();

  private PreflightCheck(Plan plan, Instruments instruments) {
    this.plan = plan;
    this.instruments = instruments;
  }

  /** One device's failure does not keep the others from being checked. */
  public static PreflightCheck run(Plan plan, Instruments instruments) {
    PreflightCheck checkup = new PreflightCheck(plan, instruments);
    Sounder sounder = instruments.sounder();
    boolean surface = checkup.connect(Role.SURFACE, sounder::connectSurface);
    boolean radio = checkup.connect(Role.RADIO, sounder::connectRadio);
    checkup.connect(Role.STAGE, () -> instruments.positioner().connect(plan.route()));
    if (radio && checkup.attempt(sounder::lastUsed, checkup::listen) && surface) {
      checkup.attempt(sounder::lastUsed, checkup::tryPatterns);
    }
    sounder.warnings().forEach(warning -> checkup.warn(Role.RADIO, warning));
    return checkup;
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
    if (repeats.isEmpty()) {
      return new double[0];
    }
    double sampleNs = 1e9 / plan.settings().radio().sampleRateHz();
    return Arrays.stream(instruments.sounder().channelDelaysSamples())
        .map(samples -> samples * sampleNs)
        .toArray();
  }

  /** From the surface's acknowledgement until a capture shows the new pattern. */
  public Optional<Duration> patternDelay() {
    return patternDelay;
  }

  /** Whether a device answered, and has not failed since. */
  public boolean isSound(Role role) {
    return devices.containsKey(role)
        && findings.stream().noneMatch(f -> f.device() == role && f.severity() == Severity.FAULT);
  }

  public void warn(Role device, String message) {
    findings.add(new Finding(device, Severity.WARNING, message));
  }

  private boolean connect(Role role, Supplier<DeviceDescription> connection) {
    return attempt(
        () -> role,
        () -> {
          DeviceDescription device = connection.get();
          devices.put(role, device);
          device.warnings().forEach(warning -> warn(role, warning));
        });
  }

  private void listen() {
    Sounder sounder = instruments.sounder();
    if (devices.containsKey(Role.SURFACE)) {
      sounder.findAudible(plan.patterns().states());
    }
    repeats =
        Stream.generate(() -> sounder.capture(0).snapshot()).limit(PhaseStability.REPEATS).toList();
    antennaSnrDb = repeats.get(0).antennaSnrDb();
    PhaseStability.warning(repeats).ifPresent(warning -> warn(Role.RADIO, warning));
  }

  private void tryPatterns() {
    Sounder sounder = instruments.sounder();
    int lag = SampleLag.measure(plan.settings(), sounder).orElse(0);
    timePatterns(lag);
    Duration wait =
        patternDelay.filter(d -> d.compareTo(sounder.settle()) > 0).orElse(sounder.settle());
    PatternSet planned = plan.patterns();
    int[][] patterns =
        PatternSet.random(SurfaceSnr.PATTERNS, planned.elements(), planned.table(), 1).states();
    List<Snapshot> varied =
        Arrays.stream(patterns)
            .map(states -> sounder.shoot(0, states, wait, () -> {}).snapshot())
            .toList();
    surfaceSnrDb = SurfaceSnr.byAntennaDb(varied, repeats);
    FlatnessSurvey.Builder survey = new FlatnessSurvey.Builder();
    varied.forEach(shot -> survey.add(0, shot.y(), shot.noiseVariance(), shot.flatness()));
    flatness = survey.build();
    flatness.flatMap(found -> BandError.warning(found, plan)).ifPresent(w -> warn(Role.RADIO, w));
  }

  /** A lag that a longer wait removes is a matter of settling; any other is the radio's fault. */
  private void timePatterns(int lag) {
    Duration settle = instruments.sounder().settle();
    try {
      Duration delay =
          new PatternDelay(plan, instruments.sounder(), LONG_WAIT.plus(settle.multipliedBy(2)))
              .measure();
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

  private boolean attempt(Supplier<Role> atFault, Runnable step) {
    try {
      step.run();
      return true;
    } catch (DeviceException e) {
      findings.add(new Finding(atFault.get(), Severity.FAULT, String.valueOf(e.getMessage())));
    } catch (InputException e) {
      findings.add(
          new Finding(atFault.get(), Severity.BAD_SETTING, String.valueOf(e.getMessage())));
    }
    return false;
  }
}
