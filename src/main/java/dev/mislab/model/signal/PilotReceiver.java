package dev.mislab.model.signal;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.IqBlock;
import dev.mislab.model.signal.PilotTracker.Expectation;
import dev.mislab.model.signal.SignalException.Kind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.util.MathArrays;

/**
 * Turns the blocks of one campaign into snapshots. A strong block is synchronised by itself;
 * earlier ones give the channels' fixed delays, and lend their carrier and timing to a weak one. A
 * refused block leaves no trace in any snapshot.
 */
public final class PilotReceiver {
  /** A block, its place in the stream, and where its pilot should be. */
  private record Block(IqBlock iq, long firstSampleIndex, String streamId, Expectation expected) {}

  /** Noise lifts a peak by half a unit of energy. Above this energy that is no bias to speak of. */
  private static final double SELF_TIMED_ENERGY = 400;

  /** A block with more than this, over the pilot's energy, is some other signal. */
  private static final double LARGEST_FOREIGN_SHARE = 2.5;

  private static final int MOST_NULLS_IN_A_ROW = 256;
  private static final double LOUDEST_NULL_NOISE = 4;
  private static final double WEAKEST_REFERENCE_DB = 10;
  private static final double LOWEST_SNR = 1e-4;

  private final CaptureLayout layout;
  private final Thresholds thresholds;
  private final SignalWarnings observations;
  private final ChannelAlignment alignment;
  private final PilotSearch search;
  private final PilotTracker tracker;
  private final double carrierHz;
  private long accepted;
  private double lastPilotNoise;
  private int nullsInARow;

  /** For samples whose carrier is not known. */
  public PilotReceiver(CaptureLayout layout) {
    this(layout, Double.POSITIVE_INFINITY);
  }

  public PilotReceiver(CaptureLayout layout, double carrierHz) {
    this.layout = layout;
    this.carrierHz = carrierHz;
    tracker = new PilotTracker(layout, carrierHz);
    thresholds = Thresholds.of(layout);
    observations = new SignalWarnings(layout);
    alignment = new ChannelAlignment(layout);
    search = new PilotSearch(layout);
  }

  /**
   * Measures the channel in a new block.
   *
   * @param pattern any number that is the same for repeats of a pattern, and differs between them
   * @throws SignalException if the block cannot be trusted. After {@link Kind#UNCONFIRMED_LAG},
   *     {@link #confirm} the block with a repeat.
   */
  public Snapshot process(IqBlock iq, long firstSampleIndex, String streamId, long pattern) {
    Block block = block(iq, firstSampleIndex, streamId);
    return judge(block, inspect(block), pattern);
  }

  /** As {@link #process} when each accepted block has a pattern of its own. */
  public Snapshot process(IqBlock iq, long firstSampleIndex, String streamId) {
    return process(iq, firstSampleIndex, streamId, accepted);
  }

  /**
   * Measures a repeat of a block that was refused for {@link Kind#UNCONFIRMED_LAG}.
   *
   * @return empty if the repeat lacks that lag, so that the first block was indeed faulty
   */
  public Optional<Snapshot> confirm(
      IqBlock iq, long firstSampleIndex, String streamId, long pattern) {
    Block block = block(iq, firstSampleIndex, streamId);
    ChannelLags lags = inspect(block);
    return alignment.confirmsSuspectedLag(lags, pattern)
        ? Optional.of(judge(block, lags, pattern))
        : Optional.empty();
  }

  /**
   * As {@link #process} for a block that was accepted when it was measured. It is not judged again,
   * since the blocks that vouched for a null then may not have been stored.
   */
  public Snapshot replay(IqBlock iq, long firstSampleIndex, String streamId) {
    Block block = block(iq, firstSampleIndex, streamId);
    PilotFit fit = synchronise(block, alignment.delaysRad());
    return accept(block, new ChannelLags(fit), accepted);
  }

  /** How much faster the transmitter's sample clock runs, once the blocks have shown it. */
  public OptionalDouble clockOffsetPpm() {
    return tracker.clockOffset().stream().map(share -> 1e6 * share).findFirst();
  }

  /** Each channel's fixed delay behind the others, in samples; 0 until the blocks prove one. */
  public double[] channelDelaysSamples() {
    return alignment.delaysSamples();
  }

  /** What the accepted blocks have shown that the user should know, each with its remedy. */
  public List<Finding> findings() {
    List<Finding> findings = new ArrayList<>(observations.findings());
    findings.addAll(alignment.findings());
    return findings;
  }

  private Block block(IqBlock iq, long firstSampleIndex, String streamId) {
    PilotChecks.requireSize(iq, layout);
    return new Block(iq, firstSampleIndex, streamId, tracker.expect(firstSampleIndex, streamId));
  }

  /** Makes the checks that need no other pattern. */
  private ChannelLags inspect(Block block) {
    IqBlock iq = block.iq();
    IntStream.range(0, iq.channels()).forEach(channel -> PilotChecks.requireUsable(iq, channel));
    PilotFit fit = synchronise(block, alignment.delaysRad());
    ChannelLags lags = new ChannelLags(fit);
    OptionalInt strange = lags.roughChannel();
    strange.ifPresent(channel -> search.refuseIfFound(iq, channel));
    try {
      requirePilot(fit, block.expected());
    } catch (SignalException e) {
      if (e.kind() == Kind.NO_PILOT && strange.isEmpty()) {
        search.refuseIfFound(iq, PilotSearch.loudest(iq));
      }
      throw e;
    }
    if (strange.isPresent() && lags.holdsNoPilot(strange.getAsInt())) {
      throw noPilot(
          Text.format(" in channel %d, which holds some other signal", strange.getAsInt() + 1));
    }
    return lags;
  }

  private void requirePilot(PilotFit fit, Expectation expected) {
    if (fit.foreignShare() > LARGEST_FOREIGN_SHARE) {
      throw noPilot(": the block holds some other signal");
    }
    if (fit.isStrong()) {
      // The search reaches half a bin past the limit, and the tracker would follow much further.
      search.requireInBand(fit.offsetBins(), 0.5);
      PilotChecks.requireSound(fit);
    } else {
      requirePlausibleNull(fit, expected);
    }
  }

  private Snapshot judge(Block block, ChannelLags lags, long pattern) {
    if (lags.fit().isStrong()) {
      alignment.requireAligned(lags, pattern);
    }
    layout.referenceChannel().ifPresent(channel -> requireReference(retimed(block, lags), channel));
    return accept(block, lags, pattern);
  }

  private PilotFit synchronise(Block block, double[] channelDelaysRad) {
    return new Synchroniser(layout, thresholds, block.iq(), channelDelaysRad)
        .find(block.expected(), carrierHz);
  }

  /**
   * A block in which a channel stands apart is filtered at each channel's own delay. Y is then
   * right even if the lag turns out, some patterns later, to be a slip.
   */
  private PilotFit retimed(Block block, ChannelLags lags) {
    if (!lags.fit().isStrong() || lags.furthestApart().isEmpty()) {
      return lags.fit();
    }
    return synchronise(block, MathArrays.ebeAdd(alignment.delaysRad(), lags.lagsRad()));
  }

  private void requirePlausibleNull(PilotFit fit, Expectation expected) {
    if (!expected.isHeard() || layout.referenceChannel().isPresent()) {
      throw noPilot("");
    }
    if (nullsInARow >= MOST_NULLS_IN_A_ROW) {
      throw noPilot(" in the last " + nullsInARow + " snapshots");
    }
    // Bursts count here: one may be what hides the pilot.
    if (antennaMean(channel -> fit.tones().frameNoise(channel) / layout.averagedFrames())
        > LOUDEST_NULL_NOISE * lastPilotNoise) {
      throw noPilot(", and the noise has risen");
    }
    PilotChecks.requireNoBurst(fit);
  }

  private SignalException noPilot(String detail) {
    return new SignalException(
        Kind.NO_PILOT,
        "no pilot found%s; check that the transmitter loops the frame of `mislab waveform` for"
            + " tx = %d at the receiver's carrier and sample rate; if it is only weak, raise"
            + " the transmit power or radio.sync_frames",
        detail,
        layout.tx());
  }

  private void requireReference(PilotFit fit, int channel) {
    if (Decibels.of(referenceSnr(BlockAverage.of(fit, false), channel)) < WEAKEST_REFERENCE_DB) {
      throw new SignalException(
          Kind.NO_REFERENCE,
          "the reference, channel %d, is less than %.0f dB above its noise; cable it to"
              + " transmit antenna 1, and check radio.reference_channel",
          channel + 1,
          WEAKEST_REFERENCE_DB);
    }
  }

  private Snapshot accept(Block block, ChannelLags lags, long pattern) {
    PilotFit found = retimed(block, lags);
    accepted++;
    boolean strong = found.isStrong();
    if (strong) {
      tracker.add(found, block.firstSampleIndex(), block.streamId());
      alignment.add(lags, pattern);
    }
    boolean selfTimed = strong && found.energy() > SELF_TIMED_ENERGY;
    PilotFit fit = selfTimed ? found : found.near(block.expected().delayRad());
    // That threshold holds for one delay, and the search near it would let noise pass more often.
    boolean pilotFound =
        strong
            || (block.expected().isClose(layout)
                && found.delays().at(block.expected().delayRad().value())
                    > thresholds.pilotAtKnownDelay());
    nullsInARow = pilotFound ? 0 : nullsInARow + 1;
    return snapshot(fit, pilotFound, strong);
  }

  private Snapshot snapshot(PilotFit fit, boolean pilotFound, boolean strong) {
    BlockAverage average = BlockAverage.of(fit, strong);
    ComplexMatrix gains = average.gains();
    int reference = layout.referenceChannel().orElse(-1);
    Complex turn =
        reference < 0 ? Complex.ONE : Complex.polar(1, -gains.get(reference, 0).phaseRad());
    ComplexMatrix y =
        ComplexMatrix.of(
            layout.rx(), layout.tx(), (r, t) -> gains.get(layout.channelOf(r), t).times(turn));
    double noise = antennaMean(average::noise);
    if (strong) {
      lastPilotNoise = noise;
    }
    double[][] snr = new double[layout.rx()][layout.tx()];
    for (int antenna = 0; antenna < snr.length; antenna++) {
      int channel = layout.channelOf(antenna);
      Arrays.setAll(snr[antenna], t -> average.snr(channel, t));
    }
    double[] antennaSnrDb = new double[layout.rx()];
    Arrays.setAll(antennaSnrDb, r -> Decibels.of(Math.max(LOWEST_SNR, StatUtils.mean(snr[r]))));

    Snapshot snapshot =
        new Snapshot(
            y,
            noise,
            antennaSnrDb,
            pilotFound,
            layout.hertz(fit.offsetBins()),
            Flatness.of(layout, average.channels(), turn));
    observations.add(snapshot, snr);
    if (reference >= 0) {
      observations.addReference(referenceSnr(average, reference));
    }
    return snapshot;
  }

  private static double referenceSnr(BlockAverage average, int channel) {
    return average.gains().get(channel, 0).power() / average.noise(channel);
  }

  private double antennaMean(IntToDoubleFunction ofChannel) {
    double sum = 0;
    for (int antenna = 0; antenna < layout.rx(); antenna++) {
      sum += ofChannel.applyAsDouble(layout.channelOf(antenna));
    }
    return sum / layout.rx();
  }
}
