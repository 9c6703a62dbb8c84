package dev.mislab.cli.control;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Daemons;
import dev.mislab.base.Deadline;
import dev.mislab.base.StoppedException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The one thread that calls the devices. Requests take turns on it, a stop overtakes them, and the
 * watch has the time that they leave.
 */
final class DeviceThread implements AutoCloseable {
  /** Far fewer than the server has threads, so that one is always free to hear a stop. */
  private static final int MOST_WAITING = 8;

  /** Just less than a shutdown allows. */
  private static final Duration PATIENCE = Duration.ofSeconds(25);

  private static final Duration PULSE = Duration.ofMillis(100);
  private static final Duration BETWEEN_WATCHES = Duration.ofMillis(200);

  /** A sound device has answered by then, so its turn seldom has to be cut short. */
  private static final Duration GRACE = Duration.ofMillis(500);

  /** A move that began later than this would surprise whoever asked for it. */
  private static final Duration LATEST_START = Duration.ofSeconds(2);

  enum Kind {
    WATCH,
    STEP,
    MOVE,
    STOP
  }

  /** One request's turn at the devices. */
  record Turn(
      Kind kind, Supplier<ObjectNode> work, Deadline latest, CompletableFuture<ObjectNode> result) {
    boolean is(Kind... kinds) {
      return List.of(kinds).contains(kind);
    }

    boolean isLate() {
      return kind == Kind.MOVE && latest.passed();
    }
  }

  /** Tells a waiting client that the work goes on, and fails if the client has gone. */
  interface Pulse {
    void send() throws IOException;
  }

  private final Thread thread = Daemons.thread("control-devices", this::work);
  private final Deque<Turn> waiting = new ArrayDeque<>();
  private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
  private final Supplier<ObjectNode> watch;
  private Deadline nextWatch = Deadline.after(Duration.ZERO);
  private @Nullable Turn running;
  private boolean interrupted;
  private boolean closed;

  DeviceThread(Supplier<ObjectNode> watch) {
    this.watch = watch;
  }

  void start() {
    thread.start();
  }

  /** A stop cancels every move, and goes first. */
  synchronized Turn submit(Kind kind, Supplier<ObjectNode> work) {
    if (closed) {
      throw new StoppedException();
    }
    Turn turn = new Turn(kind, work, Deadline.after(LATEST_START), new CompletableFuture<>());
    if (kind == Kind.STOP) {
      cancelAll(Kind.MOVE);
      if (waiting.stream().anyMatch(other -> other.is(Kind.STOP))) {
        return waiting.getFirst();
      }
      waiting.addFirst(turn);
    } else if (waiting.size() >= MOST_WAITING) {
      throw new Refusal(
          503, "busy", MOST_WAITING + " requests are waiting for the devices; send one at a time");
    } else {
      waiting.addLast(turn);
    }
    notifyAll();
    return turn;
  }

  /** The devices' own time-outs bound this wait. If the client goes, so does its move. */
  ObjectNode await(Turn turn, Pulse pulse) throws IOException {
    Deadline grace = Deadline.after(GRACE);
    try {
      while (true) {
        try {
          return turn.result().get(PULSE.toMillis(), TimeUnit.MILLISECONDS);
        } catch (TimeoutException stillWorking) {
          if (grace.passed()) {
            hurry(turn);
          }
          pulse.send();
        }
      }
    } catch (ExecutionException failed) {
      throw Refusal.of(Objects.requireNonNull(failed.getCause()));
    } catch (InterruptedException closing) {
      throw new StoppedException(closing);
    } catch (IOException clientGone) {
      cancel(turn);
      throw clientGone;
    }
  }

  synchronized void cancelAll(Kind... kinds) {
    turns().filter(turn -> turn.is(kinds)).toList().forEach(this::cancel);
  }

  synchronized boolean isRunning(Kind... kinds) {
    return running != null && running.is(kinds);
  }

  /** Whether a client's step or move is not yet done. */
  synchronized boolean isBusy() {
    return turns().anyMatch(turn -> turn.is(Kind.STEP, Kind.MOVE));
  }

  /** Returns once the devices are free, with the stage at rest. */
  @Override
  public void close() {
    synchronized (this) {
      closed = true;
      cancelAll(Kind.WATCH, Kind.STEP, Kind.MOVE);
      notifyAll();
    }
    // Unlike a thread's join, this one is not cut short by an interrupt.
    ended.completeOnTimeout(true, PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
  }

  private Stream<Turn> turns() {
    return Stream.concat(waiting.stream(), Stream.ofNullable(running));
  }

  /** Makes way for a turn that is kept waiting, or refuses it if it is a move and too late. */
  private synchronized void hurry(Turn turn) {
    if (turn.isLate() && waiting.remove(turn)) {
      turn.result().completeExceptionally(Refusal.late());
    } else if (waiting.contains(turn)
        && (isRunning(Kind.WATCH) || (turn.is(Kind.STOP) && isRunning(Kind.STEP)))) {
      interruptOnce();
    }
  }

  private synchronized void cancel(Turn turn) {
    if (waiting.remove(turn)) {
      turn.result().completeExceptionally(new StoppedException());
    } else if (turn.equals(running)) {
      interruptOnce();
    }
  }

  /** A second interrupt would cut short the halt that the first began. */
  private synchronized void interruptOnce() {
    if (!interrupted) {
      interrupted = true;
      thread.interrupt();
    }
  }

  private void work() {
    for (Turn turn = next(); turn != null; turn = next()) {
      try {
        StoppedException.throwIfInterrupted();
        if (turn.isLate()) {
          throw Refusal.late();
        }
        ObjectNode result = turn.work().get();
        finish();
        turn.result().complete(result);
      } catch (RuntimeException | OutOfMemoryError failure) {
        finish();
        turn.result().completeExceptionally(Refusal.of(failure));
      }
    }
    ended.complete(true);
  }

  private synchronized @Nullable Turn next() {
    try {
      while (waiting.isEmpty() && !closed && !nextWatch.passed()) {
        TimeUnit.NANOSECONDS.timedWait(this, nextWatch.remainingNanos());
      }
    } catch (InterruptedException e) {
      throw new IllegalStateException("only a running turn is interrupted", e);
    }
    if (waiting.isEmpty() && !closed) {
      submit(Kind.WATCH, watch);
    }
    running = waiting.pollFirst();
    return running;
  }

  /** A stop that came too late for this turn must not strike the next. */
  private synchronized void finish() {
    if (isRunning(Kind.WATCH)) {
      nextWatch = Deadline.after(BETWEEN_WATCHES);
    }
    running = null;
    interrupted = false;
    Thread.interrupted();
  }
}
