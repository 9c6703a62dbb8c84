package dev.mislab.campaign.sim.radio;

import static dev.mislab.device.DeviceException.retry;

import dev.mislab.base.Deadline;
import dev.mislab.base.Seeds;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.device.capture.CaptureProtocol;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.device.capture.SampleSource;
import dev.mislab.device.capture.ServiceDescription;
import dev.mislab.device.capture.ServiceDescription.Freshness;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.IqBlock;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A stream of samples from the air, and its faults. */
final class EmulatedSource implements SampleSource {
  private record Served(RigState state, long firstSample) {}

  private static final double JITTER_RAD = Math.toRadians(5);
  private static final double LEAST_RELOCK_RAD = Math.toRadians(20);

  private final RadioSettings settings;
  private final FrontEnd frontEnd;
  private final Supplier<RigState> air;
  private final TimeScale timeScale;
  private final FaultSchedule faults;
  private final SplittableRandom random;
  private final int deadAntenna;
  private final boolean jitters;
  private final SplittableRandom relocks;

  /** Where each synthesiser is locked: those of the receive channels, then the transmitter's. */
  private final double[] phaseRad;

  private final Deque<RigState> backlog = new ArrayDeque<>();
  private long stream = 1;
  private String bootId = CaptureProtocol.newBootId();
  private long nextSample;
  private @Nullable Served previous;

  EmulatedSource(
      RadioSettings settings,
      FrontEnd frontEnd,
      Supplier<RigState> air,
      long seed,
      TimeScale timeScale,
      FaultSchedule faults) {
    this.settings = settings;
    this.frontEnd = frontEnd;
    this.air = air;
    this.timeScale = timeScale;
    this.faults = faults;
    random = Seeds.stream(seed, "radio stream");
    deadAntenna = faults.strikes(RadioFault.RADIO_DEAD_ANTENNA) ? settings.rx() - 1 : -1;
    jitters = faults.strikes(RadioFault.RADIO_PHASE_JITTER);
    relocks = Seeds.stream(seed, "radio relocks");
    phaseRad = new double[settings.channels() + settings.tx()];
  }

  @Override
  public synchronized ServiceDescription describe() {
    return new ServiceDescription(
        "mislab radio emulator",
        settings.channels(),
        settings.sampleRateHz(),
        OptionalDouble.of(settings.carrierHz()),
        CaptureProtocol.maxSamples(settings.channels()),
        Freshness.TIMED,
        true,
        bootId,
        Long.toString(stream),
        nextSample);
  }

  @Override
  public Block capture(String requestId, int samples) {
    Duration length = settings.durationOf(samples);
    Deadline lastSample = Deadline.after(timeScale.scale(length));
    Set<RadioFault> striking = faults.draw(RadioFault.class, fault -> !fault.standing());
    if (striking.contains(RadioFault.RADIO_HANG)) {
      // It blocks for twice the client's time-out, and then frees the thread.
      Deadline.after(settings.timeout().plus(length).multipliedBy(2)).await();
      throw retry("the emulated radio hung");
    }
    Block block = take(requestId, samples, striking);
    lastSample.await();
    return block;
  }

  private synchronized Block take(String requestId, int samples, Set<RadioFault> striking) {
    if (striking.contains(RadioFault.RADIO_RESTART)) {
      bootId = CaptureProtocol.newBootId();
      startStream();
    }
    if (striking.contains(RadioFault.RADIO_RELOCK)) {
      stream++;
      double stepRad = relocks.nextDouble(LEAST_RELOCK_RAD, Math.PI);
      phaseRad[relocks.nextInt(phaseRad.length)] += relocks.nextBoolean() ? stepRad : -stepRad;
      startStream();
    }
    Served served = new Served(nextInQueue(striking), nextSample + frontEnd.pause(random));
    Served current = served;
    if (previous != null && striking.contains(RadioFault.RADIO_STALE_BLOCK)) {
      served = previous;
    } else if (previous != null && striking.contains(RadioFault.RADIO_PATTERN_BEHIND)) {
      served = new Served(previous.state(), served.firstSample());
    }
    previous = current;
    nextSample = current.firstSample() + samples;
    served.state().served(requestId);
    IqBlock iq = damage(receive(served, samples, striking), striking);
    boolean overflow = striking.contains(RadioFault.RADIO_OVERFLOW);
    return new Block(iq, bootId, Long.toString(stream), served.firstSample(), overflow);
  }

  private void startStream() {
    nextSample = 0;
    previous = null;
    backlog.clear();
  }

  private RigState nextInQueue(Set<RadioFault> striking) {
    backlog.addLast(air.get());
    if (striking.contains(RadioFault.RADIO_BACKLOG)) {
      return previous == null ? backlog.getFirst() : previous.state();
    }
    return backlog.removeFirst();
  }

  private IqBlock receive(Served served, int samples, Set<RadioFault> striking) {
    boolean drops =
        striking.contains(RadioFault.RADIO_DROPPED_SAMPLES)
            || striking.contains(RadioFault.RADIO_OVERFLOW);
    int dropped = drops ? random.nextInt(1, settings.layout().pilots().frameSamples()) : 0;
    int shift = striking.contains(RadioFault.RADIO_SHIFTED_CHANNEL) ? 1 : 0;
    double level = striking.contains(RadioFault.RADIO_NO_PILOT) ? 0 : 1;
    IqBlock iq =
        frontEnd.receive(
            offsetsHz -> heard(served.state().channelAt(offsetsHz)),
            level,
            served.firstSample(),
            samples + dropped + shift);
    if (drops) {
      iq = Damage.drop(iq, samples / 4 + random.nextInt(samples / 2 + 1), dropped);
      nextSample += dropped;
    }
    return shift == 0 ? iq : Damage.delay(iq, random.nextInt(iq.channels()));
  }

  private ComplexMatrix heard(ComplexMatrix channel) {
    return ComplexMatrix.of(
        settings.rx(),
        settings.tx(),
        (r, t) ->
            r == deadAntenna
                ? Complex.ZERO
                : channel.get(r, t).times(Complex.polar(1, phaseRad[settings.channels() + t])));
  }

  private IqBlock damage(IqBlock whole, Set<RadioFault> striking) {
    IqBlock iq = mixedDown(whole, jitters ? JITTER_RAD * random.nextGaussian() : 0);
    int samples = iq.samples();
    if (striking.contains(RadioFault.RADIO_BURST)) {
      iq = Damage.burst(iq, random);
    }
    if (striking.contains(RadioFault.RADIO_CLIPPING)) {
      iq = Damage.overdrive(iq);
    }
    if (striking.contains(RadioFault.RADIO_EMPTY_CHANNEL)) {
      iq = Damage.fill(iq, random.nextInt(iq.channels()), 0, samples, 0);
    }
    if (striking.contains(RadioFault.RADIO_NAN)) {
      int sample = random.nextInt(samples);
      iq = Damage.fill(iq, random.nextInt(iq.channels()), sample, sample + 1, Double.NaN);
    }
    if (striking.contains(RadioFault.RADIO_SHORT_REPLY) && samples > 1) {
      iq = Damage.first(iq, random.nextInt(1, samples));
    }
    return iq;
  }

  /** The block as the receiver mixes it down, with a further phase on every channel. */
  private IqBlock mixedDown(IqBlock iq, double commonRad) {
    IqBlock mixed = iq;
    for (int channel = 0; channel < iq.channels(); channel++) {
      // The reference is cabled to the first transmit antenna.
      boolean reference = channel == settings.layout().referenceChannel().orElse(-1);
      double rad = commonRad + phaseRad[channel] + (reference ? phaseRad[iq.channels()] : 0);
      mixed = rad == 0 ? mixed : Damage.turn(mixed, channel, rad);
    }
    return mixed;
  }
}
