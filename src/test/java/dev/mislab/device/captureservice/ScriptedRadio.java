package dev.mislab.device.captureservice;

import dev.mislab.device.capture.SampleSource.Block;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A radio, a queue and a controller that asks for one block after another, on a scripted clock. A
 * sample's value is the true time at which it was taken, in milliseconds and rounded down.
 */
final class ScriptedRadio {
  /** What the ZMQ sink sends beside the samples. */
  enum Sink {
    BARE,
    COUNTED,
    /** Sample times on the radio's own clock, at the start and after an overflow. */
    OWN_CLOCK,
    /** The same on this computer's clock. */
    HOST_CLOCK,
    /** Such a time in every message. */
    ALWAYS_TIMED
  }

  /** A block that was served: how long after the request it was taken, and how long it took. */
  record Served(double afterRequestMs, double waitMs, String streamId) {}

  private static final Instant EPOCH = Instant.parse("2030-01-01T00:00:00Z");
  private static final double TIMEOUT_MS = 3000;
  private static final double LATENCY_MS = 20;
  private static final int MESSAGE = 10;

  final List<Served> served = new ArrayList<>();

  /** How much faster than it should the radio's crystal runs. */
  double crystalError;

  /** How fast the path can carry samples, over the sample rate. */
  double capacity = 50;

  /** A message that would wait longer than this is dropped after the sink has counted it. */
  double queueMs = Double.POSITIVE_INFINITY;

  double extraDelayMs;
  long wallErrorMs;
  long wallTickNanos = 1;

  private final LiveStream stream =
      new LiveStream(new StreamSettings("test", 2, 1000, Optional.empty(), Duration.ofSeconds(3)));
  private final Sink sink;
  private final SplittableRandom random;
  private double takenMs;
  private double pathFreeMs;
  private double nowMs;
  private long count;
  private long radioMs;
  private boolean tagDue = true;
  private double requestMs;
  private @Nullable CompletableFuture<Block> pending;

  ScriptedRadio(Sink sink, long seed) {
    this.sink = sink;
    random = new SplittableRandom(seed);
  }

  void run(double seconds) {
    for (double endMs = takenMs + 1000 * seconds; takenMs < endMs; ) {
      byte[] message = take();
      if (pathFreeMs - takenMs <= queueMs) {
        pathFreeMs = Math.max(pathFreeMs, takenMs) + MESSAGE / capacity;
        double jitterMs = -2 * Math.log(1 - random.nextDouble());
        deliver(message, pathFreeMs + LATENCY_MS + extraDelayMs + jitterMs);
      }
    }
  }

  /** Loses samples before the sink, which therefore does not count them. */
  void lose(long ms, boolean tagged) {
    takenMs += ms / (1 + crystalError);
    radioMs += ms;
    tagDue |= tagged;
  }

  /** Holds the path up, and loses nothing. */
  void stall(double ms) {
    pathFreeMs = Math.max(pathFreeMs, takenMs) + ms;
  }

  void setRadioClock(long stepMs) {
    radioMs += stepMs;
    tagDue = true;
  }

  private byte[] take() {
    byte[] samples = Messages.bare((long) takenMs, MESSAGE);
    Instant time = (sink == Sink.OWN_CLOCK ? Instant.EPOCH : EPOCH).plusMillis(radioMs);
    boolean timed = sink == Sink.ALWAYS_TIMED || (tagDue && sink != Sink.COUNTED);
    byte[][] tags = timed ? new byte[][] {Messages.timeTag(count, time)} : new byte[0][];
    byte[] message = sink == Sink.BARE ? samples : Messages.tagged(count, samples, tags);
    tagDue = false;
    takenMs += MESSAGE / (1 + crystalError);
    radioMs += MESSAGE;
    count += MESSAGE;
    return message;
  }

  private void deliver(byte[] message, double arrivalMs) {
    if (pending == null || nowMs - requestMs > TIMEOUT_MS) {
      requestMs = nowMs + random.nextDouble() * Math.max(0, arrivalMs - nowMs);
      pending = stream.request(moment(requestMs), 25);
    }
    nowMs = Math.max(nowMs, arrivalMs);
    stream.accept(message, moment(nowMs));
    if (pending.isDone()) {
      Block block = pending.join();
      served.add(new Served(block.iq().re(0, 0) - requestMs, nowMs - requestMs, block.streamId()));
      pending = null;
    }
  }

  private Moment moment(double ms) {
    long[] nanos = {Math.round(1e6 * ms)};
    // Each reading of the wall clock takes a microsecond.
    return Moment.now(
        () -> nanos[0],
        () -> {
          nanos[0] += 1000;
          return EPOCH.plusMillis(wallErrorMs).plusNanos(nanos[0] - nanos[0] % wallTickNanos);
        });
  }
}
