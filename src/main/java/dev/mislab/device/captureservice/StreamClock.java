package dev.mislab.device.captureservice;

import dev.mislab.device.captureservice.StreamMessage.TimeTag;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Works out which sample of one stream was the first to be taken after a given moment.
 *
 * <p>The promptest messages show when each sample would arrive if no queue held it, so a backlog
 * cannot pass for fresh samples. What arrivals cannot show is the latency that even the promptest
 * have. Sample times on this computer's clock measure it; otherwise a guard interval stands for it.
 * The wall clock is read only once, at the first sample time, so setting it later changes nothing.
 */
final class StreamClock {
  private static final double DEFAULT_GUARD_S = 0.05;

  /** For the error with which the radio's clock was set. */
  private static final double CLOCK_MARGIN_S = 0.002;

  /** A radio whose times are further off than this keeps some other time. */
  private static final double LONGEST_LATENCY_S = 2;

  private static final double LATENCY_INTERVAL_S = 0.5;
  private static final double RATE_INTERVAL_S = 2;

  /** What the time tags of one message say about the samples since the tag before. */
  private enum Account {
    NONE,
    /** Any that were lost have been counted. */
    COMPLETE,
    /** There was no tag before, the radio's clock has been set, or a loss was only estimated. */
    UNKNOWN
  }

  private final StreamSettings settings;
  private final ArrivalFloor floor;
  private double lastSettledS;
  private @Nullable TimeTag lastTag;
  private Account account = Account.NONE;

  /** Losses since the last tag that the floor has risen for already. */
  private double inferredLossS;

  /** The part of the backlog that may be a loss, although the tags since show none. */
  private double unexplainedS;

  /** When sample 0 was taken, on the monotonic clock, by the first tag. */
  private double takenS;

  private double firstTagS;
  private boolean measuringLatency;

  /** Measured just after the first time tag, before the two clocks drift apart. */
  private double latencyS = Double.POSITIVE_INFINITY;

  StreamClock(StreamSettings settings, Moment start) {
    this.settings = settings;
    floor = new ArrivalFloor(start.seconds());
    lastSettledS = start.seconds();
  }

  /**
   * Notes a time tag in a message that ends before {@code endSample}, and returns whether samples
   * may have been lost just before the tag.
   */
  boolean tagged(TimeTag tag, long endSample, Moment arrival) {
    TimeTag previous = lastTag;
    lastTag = tag;
    double countedS = inferredLossS;
    inferredLossS = 0;
    if (previous == null) {
      firstTagS = arrival.seconds();
      takenS = arrival.seconds() - secondsAfter(tag, 0, arrival.wall().get());
      measuringLatency = true;
      account = Account.UNKNOWN;
      return true;
    }
    double lostS = secondsAfter(previous, tag.sample(), tag.time());
    boolean unbroken = Math.abs(lostS) < Math.max(0.5 / settings.sampleRateHz(), 2e-9);
    boolean credible = unbroken || floor.lost(lostS - countedS, lagS(endSample, arrival));
    if (!credible || (!unbroken && countedS > 0)) {
      account = Account.UNKNOWN;
    } else if (account == Account.NONE) {
      account = Account.COMPLETE;
    }
    return !unbroken;
  }

  /**
   * Notes that all samples before {@code endSample} have arrived, and returns how many seconds of
   * earlier ones prove to have been lost unseen.
   */
  double arrived(long endSample, Moment arrival) {
    double lagS = lagS(endSample, arrival);
    double driftS = floor.unseenDriftS();
    double lostS = floor.arrived(arrival.seconds(), lagS);
    // Overestimate the loss, so that a later tag that reports it cannot raise the floor twice.
    inferredLossS += lostS > 0 ? lostS + driftS : 0;
    unexplainedS =
        account == Account.UNKNOWN ? floor.backlogS() : Math.min(unexplainedS, floor.backlogS());
    if (account == Account.COMPLETE) {
      floor.proveBacklog(floor.backlogS() - unexplainedS);
    }
    account = Account.NONE;
    if (floor.isSettled()) {
      lastSettledS = arrival.seconds();
    }
    if (measuringLatency) {
      latencyS = Math.min(latencyS, lagS - takenS);
      measuringLatency = !floor.isSettled() || arrival.seconds() < firstTagS + LATENCY_INTERVAL_S;
    } else if (lastTag != null) {
      // A backlog may have outlasted that measurement. The clocks may have drifted apart since.
      latencyS =
          Math.min(latencyS, lagS - takenS + ArrivalFloor.DRIFT * (arrival.seconds() - firstTagS));
    }
    return lostS;
  }

  /** Until it has settled, {@link #firstSampleAfter} cannot be believed. */
  ArrivalFloor floor() {
    return floor;
  }

  /** Whether the stream's sample times are on this computer's clock. */
  boolean isTimed() {
    return latencyS > -CLOCK_MARGIN_S && latencyS < LONGEST_LATENCY_S;
  }

  /** Whether samples have come faster than the sample rate for seconds on end. */
  boolean isTooFast() {
    return floor.lastArrivalS() - lastSettledS > RATE_INTERVAL_S;
  }

  long firstSampleAfter(Moment request) {
    double seconds = request.seconds() + guardS() + floor.unseenDriftS() - floor.floorS();
    return (long) Math.ceil(seconds * settings.sampleRateHz());
  }

  /** How long after it is taken a sample may arrive, with no backlog. */
  private double guardS() {
    double measured = isTimed() ? latencyS + CLOCK_MARGIN_S + floor.latencyUncertaintyS() : 0;
    double fallback = isTimed() ? 0 : DEFAULT_GUARD_S;
    return Math.max(measured, settings.guard().map(Moment::seconds).orElse(fallback));
  }

  private double lagS(long endSample, Moment arrival) {
    return arrival.seconds() - endSample / settings.sampleRateHz();
  }

  /** How long after a sample was taken, according to a tag, a time is. */
  private double secondsAfter(TimeTag tag, long sample, Instant time) {
    return Moment.seconds(Duration.between(tag.time(), time))
        - (sample - tag.sample()) / settings.sampleRateHz();
  }
}
