package dev.mislab.signal;

import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.IqBlock;
import dev.mislab.signal.SignalException.Kind;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.stat.StatUtils;
import org.jspecify.annotations.Nullable;

/**
 * Turns the blocks of one campaign into snapshots. Each block is synchronised by itself; earlier
 * ones only lend their timing to a block that is too weak for that. A refused block leaves no
 * trace.
 */
public final class PilotReceiver {
  /** Where the last strong block had its pilot. */
  private record Lock(String streamId, long firstSampleIndex, double delayRad, double offsetBins) {}

  /** A block with more than this, over the pilot's energy, is some other signal. */
  private static final double LARGEST_FOREIGN_SHARE = 2.5;

  private static final int MOST_NULLS_IN_A_ROW = 256;
  private static final double LOUDEST_NULL_NOISE = 4;
  private static final double WEAKEST_REFERENCE_DB = 10;
  private static final double LOWEST_SNR = 1e-4;

  private final CaptureLayout layout;
  private final Thresholds thresholds;
  private final Observations observations;
  private @Nullable Lock lock;
  private double lastPilotNoise;
  private int nullsInARow;

  public PilotReceiver(CaptureLayout layout) {
    this.layout = layout;
    thresholds = Thresholds.of(layout);
    observations = new Observations(layout);
  }

  /**
   * Measures the channel in a new block.
   *
   * @throws SignalException if the block cannot be trusted
   */
  public Snapshot process(IqBlock iq, long firstSampleIndex, String streamId) {
    SampleChecks.requireSize(iq, layout);
    SampleChecks.requireUsable(iq);
    PilotFit fit = synchronise(iq);
    if (fit.foreignShare(thresholds) > LARGEST_FOREIGN_SHARE) {
      throw noPilot(": the block holds some other signal");
    }
    if (isStrong(fit)) {
      new PilotChecks(layout, thresholds, fit).requireSound();
    } else {
      requirePlausibleNull(fit);
    }
    layout.referenceChannel().ifPresent(channel -> requireReference(fit, channel));
    return accept(fit, firstSampleIndex, streamId);
  }

  /**
   * As {@link #process} for a block that was accepted when it was measured. It is not judged again,
   * since the blocks that vouched for a null then may not have been stored.
   */
  public Snapshot replay(IqBlock iq, long firstSampleIndex, String streamId) {
    SampleChecks.requireSize(iq, layout);
    return accept(synchronise(iq), firstSampleIndex, streamId);
  }

  /** What the accepted blocks have shown that the user should know, each with its remedy. */
  public List<String> warnings() {
    return observations.warnings();
  }

  private PilotFit synchronise(IqBlock iq) {
    // Without a reference the radios must share an oscillator, so no offset is expected.
    double expected = lock != null && layout.referenceChannel().isPresent() ? lock.offsetBins() : 0;
    return new Synchroniser(layout, thresholds, iq).find(expected);
  }

  private boolean isStrong(PilotFit fit) {
    return fit.energy() > thresholds.pilot();
  }

  private void requirePlausibleNull(PilotFit fit) {
    if (lock == null || layout.referenceChannel().isPresent()) {
      throw noPilot("");
    }
    if (nullsInARow >= MOST_NULLS_IN_A_ROW) {
      throw noPilot(" in the last " + nullsInARow + " snapshots");
    }
    if (entryNoise(fit) > LOUDEST_NULL_NOISE * lastPilotNoise) {
      throw noPilot(", and the noise has risen");
    }
    new PilotChecks(layout, thresholds, fit).requireNoBurst();
  }

  private SignalException noPilot(String detail) {
    return new SignalException(
        Kind.NO_PILOT,
        Text.format(
            "no pilot found%s; check that the transmitter loops the frame of `mislab waveform` for"
                + " tx = %d at the receiver's carrier and sample rate; if it is only weak, raise"
                + " the transmit power or radio.sync_frames",
            detail, layout.tx()));
  }

  private void requireReference(PilotFit fit, int channel) {
    if (Decibels.of(referenceSnr(fit, channel)) < WEAKEST_REFERENCE_DB) {
      throw new SignalException(
          Kind.NO_REFERENCE,
          Text.format(
              "the reference, channel %d, is less than %.0f dB above its noise; cable it to"
                  + " transmit antenna 1, and check radio.reference_channel",
              channel + 1, WEAKEST_REFERENCE_DB));
    }
  }

  private Snapshot accept(PilotFit found, long firstSampleIndex, String streamId) {
    PilotFit fit = found;
    boolean pilotFound = isStrong(found);
    if (pilotFound) {
      lock = new Lock(streamId, firstSampleIndex, fit.delayRad(), fit.offsetBins());
      lastPilotNoise = entryNoise(fit);
    } else if (lock != null && lock.streamId().equals(streamId)) {
      int length = layout.pilots().frameSamples();
      int advance = Math.floorMod(firstSampleIndex - lock.firstSampleIndex(), length);
      fit = found.at(lock.delayRad() - 2 * Math.PI * advance / length);
      pilotFound = fit.energy() > thresholds.pilotAtKnownDelay();
    }
    nullsInARow = pilotFound ? 0 : nullsInARow + 1;
    return snapshot(fit, pilotFound);
  }

  private Snapshot snapshot(PilotFit fit, boolean pilotFound) {
    ComplexMatrix gains = measuredGains(fit);
    int reference = layout.referenceChannel().orElse(-1);
    Complex turn =
        reference < 0 ? Complex.ONE : Complex.polar(1, -gains.get(reference, 0).phaseRad());
    ComplexMatrix y =
        ComplexMatrix.of(
            layout.rx(), layout.tx(), (r, t) -> gains.get(layout.channelOf(r), t).times(turn));
    double[][] snr = entrySnr(fit);
    double[] antennaSnrDb = new double[layout.rx()];
    Arrays.setAll(antennaSnrDb, r -> Decibels.of(Math.max(LOWEST_SNR, StatUtils.mean(snr[r]))));
    double offsetHz = fit.offsetBins() * layout.sampleRateHz() / layout.pilots().frameSamples();
    Snapshot snapshot = new Snapshot(y, entryNoise(fit), antennaSnrDb, pilotFound, offsetHz);
    observations.add(snapshot, snr);
    if (reference >= 0) {
      observations.addReference(referenceSnr(fit, reference));
    }
    return snapshot;
  }

  private ComplexMatrix measuredGains(PilotFit fit) {
    return fit.gains().mean(layout.syncFrames(), layout.syncFrames() + layout.frames());
  }

  private double referenceSnr(PilotFit fit, int channel) {
    return measuredGains(fit).get(channel, 0).power() / entryNoise(fit, channel);
  }

  /** The signal-to-noise ratio of each entry of Y, without bias, so it may be negative. */
  private double[][] entrySnr(PilotFit fit) {
    ComplexMatrix gains = fit.gains().mean();
    double noiseShare = (double) layout.frames() / layout.totalFrames();
    double[][] snr = new double[layout.rx()][layout.tx()];
    for (int antenna = 0; antenna < snr.length; antenna++) {
      int channel = layout.channelOf(antenna);
      double noise = entryNoise(fit, channel);
      Arrays.setAll(snr[antenna], t -> gains.get(channel, t).power() / noise - noiseShare);
    }
    return snr;
  }

  private double entryNoise(PilotFit fit) {
    double sum = 0;
    for (int antenna = 0; antenna < layout.rx(); antenna++) {
      sum += entryNoise(fit, layout.channelOf(antenna));
    }
    return sum / layout.rx();
  }

  private double entryNoise(PilotFit fit, int channel) {
    return fit.tones().frameNoise(channel) / layout.frames();
  }
}
