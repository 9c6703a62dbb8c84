package dev.mislab.cli.control;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Daemons;
import dev.mislab.base.Deadline;
import dev.mislab.base.StoppedException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The one thread that calls the devices. Requests take turns on it, and a stop overtakes them. */
final class DeviceThread implements AutoCloseable {
  /** Far fewer than the server has threads, so that one is always free to hear a stop. */
  private static final int MOST_WAITING = 8;

  /** Just less than a shutdown allows. */
  private static final Duration PATIENCE = Duration.ofSeconds(25);

  /** One request's turn at the devices. */
  record Turn(Supplier<ObjectNode> work, boolean moves, CompletableFuture<ObjectNode> result) {}

  private final Thread thread = Daemons.thread("control-devices", this::work);
  private final Deque<Turn> waiting = new ArrayDeque<>();
  private @Nullable Turn running;
  private boolean interrupted;
  private boolean closed;

  void start() {
    thread.start();
  }

  synchronized Turn submit(Supplier<ObjectNode> work, boolean moves) {
    if (closed) {
      throw new StoppedException();
    }
    if (waiting.size() >= MOST_WAITING) {
      throw new Refusal(
          503, "busy", MOST_WAITING + " requests are waiting for the devices; send one at a time");
    }
    Turn turn = new Turn(work, moves, new CompletableFuture<>());
    waiting.addLast(turn);
    notifyAll();
    return turn;
  }

  /**
   * Drops a turn that has not begun, and halts a move. Any other step is short, and is finished.
   */
  synchronized void cancel(Turn turn) {
    if (waiting.remove(turn)) {
      turn.result().completeExceptionally(new StoppedException());
    } else if (turn.equals(running) && turn.moves()) {
      interruptOnce();
    }
  }

  /** Cancels every move, and returns the one that is now being halted. */
  synchronized Optional<Turn> stop() {
    List.copyOf(waiting).stream().filter(Turn::moves).forEach(this::cancel);
    Optional<Turn> halting = Optional.ofNullable(running).filter(Turn::moves);
    halting.ifPresent(this::cancel);
    return halting;
  }

  synchronized boolean isMoving() {
    return running != null && running.moves();
  }

  /** Returns once the devices are free, with the stage at rest. */
  @Override
  public void close() {
    synchronized (this) {
      closed = true;
      List.copyOf(waiting).forEach(this::cancel);
      if (running != null) {
        interruptOnce();
      }
      notifyAll();
    }
    boolean wasInterrupted = false;
    for (Deadline end = Deadline.after(PATIENCE); thread.isAlive() && !end.passed(); ) {
      try {
        TimeUnit.NANOSECONDS.timedJoin(thread, end.remainingNanos());
      } catch (InterruptedException e) {
        wasInterrupted = true;
      }
    }
    if (wasInterrupted) {
      Thread.currentThread().interrupt();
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
        ObjectNode result = turn.work().get();
        finish();
        turn.result().complete(result);
      } catch (RuntimeException | OutOfMemoryError failure) {
        finish();
        turn.result().completeExceptionally(failure);
      }
    }
  }

  private synchronized @Nullable Turn next() {
    try {
      while (waiting.isEmpty() && !closed) {
        wait();
      }
    } catch (InterruptedException e) {
      throw new IllegalStateException("only a running turn is interrupted", e);
    }
    running = waiting.pollFirst();
    return running;
  }

  /** A stop that came too late for this turn must not strike the next. */
  private synchronized void finish() {
    running = null;
    interrupted = false;
    Thread.interrupted();
  }
}
