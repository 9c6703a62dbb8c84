package dev.mislab.campaign.instrument;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.campaign.instrument.Sounding.Measured;
import dev.mislab.campaign.plan.GainShape;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Event;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.GainReader;
import dev.mislab.device.Gains;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.signal.Flatness;
import dev.mislab.model.signal.PhaseStability;
import dev.mislab.model.signal.Snapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Takes the gains from an analyser or a script, checks them, and adds their noise. */
final class ReaderMeter implements Meter {
  private static final Words WORDS =
      new Words(
          "only noise was read",
          "the receiver gives no steady phase",
          "To measure phase, use a receiver that is locked to the source",
          "the receiver serves readings from a queue",
          "each reading must start a new sweep, and wait for its end");
  private static final Flatness NO_TONES = new Flatness(0, new ComplexMatrix(0, 0), 0);
  private static final double LOWEST_SNR = 1e-4;

  /** Only this far above the noise are nulls so rare that each can be looked into. */
  private static final double STRONG_SIGNAL = 30;

  /** The readings before the repeats, which may still show an earlier pattern. */
  private static final int FLUSHED = 2;

  private final GainReader reader;
  private final Supervisor supervisor;
  private final Settings settings;
  private final InstrumentContext context;
  private @Nullable GainShape shape;
  private @Nullable RepeatNoise noise;
  private @Nullable ComplexMatrix last;
  private double heardEnergy;
  private long heard;

  ReaderMeter(
      GainReader reader, Supervisor supervisor, Settings settings, InstrumentContext context) {
    this.settings = settings;
    this.context = context;
    this.supervisor = supervisor;
    this.reader = reader;
  }

  /** Reads once, since nothing else tells a script's sizes and frequencies. */
  @Override
  public Plan connected(DeviceDescription description, Plan plan, Runnable latchAny) {
    latchAny.run();
    GainShape now = GainShape.of(supervisor.call(this::finite));
    shape = settings.shape().orElse(now);
    Optional<String> change = shape.changeTo(now);
    if (change.isPresent()) {
      throw new InputException(
          "the receiver does not measure what this run began with: "
              + change.get()
              + ". Put its settings back as they were, or start a new run");
    }
    return plan.with(shape);
  }

  GainShape shape() {
    return Objects.requireNonNull(shape);
  }

  @Override
  public Optional<Measured> read(String requestId, long pattern, Runnable taken) {
    if (noise == null) {
      // Each has its own attempts, so that a failure now and then does not begin the series again.
      Stream<ComplexMatrix> repeats =
          Stream.generate(() -> supervisor.call(this::next)).skip(FLUSHED);
      noise = new RepeatNoise(shape(), repeats.limit(RepeatNoise.repeats(shape())).toList());
    }
    ComplexMatrix before = last;
    ComplexMatrix y = next();
    if (noise.alwaysShows() && before != null && y.distanceSquared(before) == 0) {
      throw DeviceException.retry(RepeatNoise.OLD_READING);
    }
    return Optional.of(new Measured(snapshot(y, noise), Optional.empty(), noise.byFrequency()));
  }

  /** Two readings of one pattern that agree make the noise better known. */
  void agreed(Sounding first, Sounding second) {
    Objects.requireNonNull(noise).add(first.snapshot().y(), second.snapshot().y());
  }

  @Override
  public ChiSquare chiSquare() {
    return ChiSquare.forReader(shape());
  }

  @Override
  public Optional<Finding> randomPhase(List<Snapshot> repeats) {
    if (shape().hasPhase() && PhaseStability.warning(repeats, true).isEmpty()) {
      return Optional.empty();
    }
    String cause =
        shape().hasPhase()
            ? "the phase jumps between repeats of one measurement; lock the source to the receiver, or"
            : "the receiver gives no phase;";
    return Optional.of(
        Finding.warning(
            PhaseStability.RANDOM_PHASE_CODE,
            cause + " set vary = true under [training], so that the fit can find the phases"));
  }

  @Override
  public long restarts() {
    return 0;
  }

  @Override
  public void ignoreRestarts() {
    throw new IllegalStateException("a reader reports no restarts");
  }

  @Override
  public void forgetSignal() {
    heardEnergy = 0;
    heard = 0;
  }

  @Override
  public List<Finding> findings(boolean phaseNoted) {
    List<Finding> findings = new ArrayList<>();
    Optional.ofNullable(noise).flatMap(RepeatNoise::finding).ifPresent(findings::add);
    if (shape != null && shape.frequenciesHz().length == 0) {
      findings.add(
          Finding.note(
              Event.CARRIER_ASSUMED_CODE,
              "the receiver names no frequency, so the results record %s, which is carrier_hz under [radio]",
              Text.gigahertz(settings.radio().carrierHz())));
    }
    return findings;
  }

  @Override
  public Words words() {
    return WORDS;
  }

  @Override
  public Optional<SweepCheck> sweepCheck() {
    return Optional.of(new SweepCheck(this, context, settings.retry().attempts()));
  }

  @Override
  public boolean hearsInY() {
    return true;
  }

  private Snapshot snapshot(ComplexMatrix y, RepeatNoise known) {
    double variance = known.forChecks(y);
    double[] snrDb = new double[y.rows()];
    Arrays.setAll(
        snrDb,
        r -> {
          double snr = Products.inner(y, y, r).re() / y.columns() / variance - 1;
          return known.isKnown() ? Decibels.of(Math.max(LOWEST_SNR, snr)) : Double.NaN;
        });
    double silence = known.energyOfSilence();
    boolean found = y.energy() >= silence || heardEnergy <= STRONG_SIGNAL * silence * heard;
    if (found) {
      heardEnergy += y.energy();
      heard++;
    }
    return new Snapshot(y, variance, snrDb, found, 0, NO_TONES);
  }

  private ComplexMatrix next() {
    Gains gains = finite();
    Optional<String> change = shape().changeTo(GainShape.of(gains));
    if (change.isPresent()) {
      throw DeviceException.fatal(
          "the receiver's readings have changed: %s. Put its settings back as they were, then resume",
          change.get());
    }
    ComplexMatrix y = shape().join(gains);
    last =
        gains.hasPhase()
            ? y
            : ComplexMatrix.of(
                y.rows(), y.columns(), (r, c) -> new Complex(y.get(r, c).magnitude(), 0));
    return last;
  }

  private Gains finite() {
    Gains gains = reader.read();
    // A run folder holds single precision.
    if (!gains.values().stream()
        .allMatch(matrix -> Float.isFinite((float) Math.sqrt(matrix.energy())))) {
      throw DeviceException.retry("the receiver gave a gain that is not a finite number");
    }
    return gains;
  }
}
