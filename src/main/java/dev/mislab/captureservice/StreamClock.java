package dev.mislab.captureservice;

import dev.mislab.captureservice.StreamMessage.TimeTag;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Works out which sample of one stream was the first to be taken after a given moment.
 *
 * <p>The promptest messages show when each sample would arrive if no queue held it, so a backlog
 * cannot pass for fresh samples. What arrivals cannot show is the latency that even the promptest
 * have. Sample times on this computer's clock measure it; otherwise a guard interval stands for it.
 */
final class StreamClock {
  private static final double DEFAULT_GUARD_S = 0.05;

  /** For the error with which the radio's clock was set. */
  private static final double CLOCK_MARGIN_S = 0.002;

  /** A radio whose times are further off than this keeps some other time. */
  private static final double LONGEST_LATENCY_S = 2;

  /** How much slower than this computer's the radio's clock may run. */
  private static final double DRIFT = 2e-4;

  /** Time for a backlog to drain, and for the promptest message to come. */
  private static final double WARM_UP_S = 0.5;

  private static final double RATE_INTERVAL_S = 2;

  private final StreamSettings settings;
  private final double startS;
  private double lastArrivalS;

  /** When sample 0 would have arrived at the pace of the promptest message. */
  private double originS = Double.POSITIVE_INFINITY;

  private double warmOriginS;
  private @Nullable TimeTag anchor;
  private double firstAnchorS = Double.NaN;

  /** Measured just after the first time tag, before the two clocks drift apart. */
  private double latencyS = Double.POSITIVE_INFINITY;

  StreamClock(StreamSettings settings, Moment start) {
    this.settings = settings;
    startS = start.seconds();
    lastArrivalS = startS;
  }

  /** Notes a time tag, and returns whether samples may have been lost just before it. */
  boolean tagged(TimeTag tag, Moment arrival) {
    TimeTag previous = anchor;
    anchor = tag;
    if (previous == null) {
      firstAnchorS = arrival.seconds();
      return true;
    }
    double lostS = secondsAfter(previous, tag.sample(), tag.time());
    if (Math.abs(lostS) < Math.max(0.5 / settings.sampleRateHz(), 2e-9)) {
      return false;
    }
    originS += Math.max(0, lostS);
    return true;
  }

  /** Notes that all samples before {@code endSample} have arrived. */
  void arrived(long endSample, Moment arrival) {
    double allowed = originS + DRIFT * (arrival.seconds() - lastArrivalS);
    originS = Math.min(allowed, arrival.seconds() - endSample / settings.sampleRateHz());
    lastArrivalS = arrival.seconds();
    if (lastArrivalS < startS + WARM_UP_S) {
      warmOriginS = originS;
    }
    if (anchor != null && lastArrivalS < firstAnchorS + WARM_UP_S) {
      latencyS = Math.min(latencyS, secondsAfter(anchor, endSample, arrival.wall()));
    }
  }

  boolean isWarm() {
    return lastArrivalS >= startS + WARM_UP_S;
  }

  /** Whether the stream's sample times are on this computer's clock. */
  boolean isTimed() {
    return latencyS > -CLOCK_MARGIN_S && latencyS < LONGEST_LATENCY_S;
  }

  /** Whether samples come clearly faster than the sample rate allows. */
  boolean isTooFast() {
    double elapsedS = lastArrivalS - startS - WARM_UP_S;
    return elapsedS > RATE_INTERVAL_S && warmOriginS - originS > 0.2 * elapsedS;
  }

  double silenceS(Moment now) {
    return now.seconds() - lastArrivalS;
  }

  /** How much later than its promptest the stream was when {@code endSample} arrived. */
  double backlogS(long endSample) {
    return lastArrivalS - originS - endSample / settings.sampleRateHz();
  }

  /** How long after it is taken a sample may arrive, with no backlog. */
  private double guardS() {
    double measured = isTimed() ? latencyS + CLOCK_MARGIN_S : 0;
    double fallback = isTimed() ? 0 : DEFAULT_GUARD_S;
    return Math.max(measured, settings.guard().map(Moment::seconds).orElse(fallback));
  }

  long firstSampleAfter(Moment request) {
    double seconds = request.seconds() + guardS() - originS;
    if (anchor != null && isTimed()) {
      seconds = Math.max(seconds, secondsAfter(anchor, 0, request.wall()) + CLOCK_MARGIN_S);
    }
    return (long) Math.ceil(seconds * settings.sampleRateHz());
  }

  /** How long after a sample was taken, according to a tag, a time is. */
  private double secondsAfter(TimeTag tag, long sample, Instant time) {
    return Moment.seconds(Duration.between(tag.time(), time))
        - (sample - tag.sample()) / settings.sampleRateHz();
  }
}
