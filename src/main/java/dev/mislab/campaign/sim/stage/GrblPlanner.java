package dev.mislab.campaign.sim.stage;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs queued straight moves on the two slides, one after another. */
final class GrblPlanner {
  private static final int CAPACITY = 15;

  /**
   * One queued move.
   *
   * @param abortCause what cuts it short halfway, if anything
   */
  record Move(
      double[] targetMm, double speedMmPerS, double delayS, @Nullable StageFault abortCause) {}

  private final List<Slide> slides;
  private final GrblMemory memory;
  private final Timeline.Timer timer;
  private final Runnable onProgress;
  private final Consumer<StageFault> onAbort;
  private final Deque<Move> queue = new ArrayDeque<>();
  private boolean moving;
  private boolean held;

  GrblPlanner(
      List<Slide> slides,
      GrblMemory memory,
      Timeline.Timer timer,
      Runnable onProgress,
      Consumer<StageFault> onAbort) {
    this.slides = slides;
    this.memory = memory;
    this.timer = timer;
    this.onProgress = onProgress;
    this.onAbort = onAbort;
  }

  boolean isMoving() {
    return moving;
  }

  boolean isHeld() {
    return held;
  }

  boolean isEmpty() {
    return queue.isEmpty();
  }

  boolean isFull() {
    return queue.size() >= CAPACITY;
  }

  /** Where an axis will be once the queue has run. */
  double plannedMm(int axis) {
    return queue.isEmpty() ? slides.get(axis).count() : queue.getLast().targetMm[axis];
  }

  void add(Move move) {
    queue.add(move);
    if (queue.size() == 1) {
      startNext();
    }
  }

  void hold() {
    if (!held) {
      held = true;
      timer.set(Math.max(slides.get(0).brake(), slides.get(1).brake()), () -> moving = false);
    }
  }

  void resume() {
    if (held && !moving) {
      held = false;
      startNext();
      onProgress.run();
    }
  }

  /** Stops dead and forgets the queue. */
  void abort() {
    timer.cancel();
    slides.forEach(Slide::halt);
    queue.clear();
    moving = false;
    held = false;
  }

  private void startNext() {
    Move move = queue.peek();
    if (move != null && move.delayS() > 0) {
      timer.set(move.delayS(), () -> start(move));
    } else if (move != null) {
      start(move);
    }
  }

  private void start(Move move) {
    double[] distance = new double[2];
    double free = 1;
    for (int axis = 0; axis < 2; axis++) {
      distance[axis] = Math.abs(move.targetMm[axis] - slides.get(axis).count());
      free = Math.min(free, slides.get(axis).freeShare(move.targetMm[axis]));
    }
    boolean hitsSwitch = free < 1 && memory.bit(21, 0);
    StageFault abortCause = hitsSwitch ? StageFault.STAGE_LIMIT : move.abortCause();
    double share = hitsSwitch ? free : abortCause == null ? 1 : 0.5;
    moving = true;
    timer.set(drive(move, distance, share), () -> finish(abortCause));
  }

  /** Rates are taken per whole move, so that the axes stay on a line within their own limits. */
  private double drive(Move move, double[] distance, double share) {
    double rate = move.speedMmPerS() / Math.hypot(distance[0], distance[1]);
    double acceleration = Double.POSITIVE_INFINITY;
    for (int axis = 0; axis < 2; axis++) {
      rate = Math.min(rate, memory.get(110 + axis) / 60 / distance[axis]);
      acceleration = Math.min(acceleration, memory.get(120 + axis) / distance[axis]);
    }
    double seconds = 0;
    for (int axis = 0; axis < 2; axis++) {
      double length = distance[axis];
      double lasts =
          slides.get(axis).move(move.targetMm[axis], rate * length, acceleration * length, share);
      seconds = Math.max(seconds, lasts);
    }
    return seconds;
  }

  private void finish(@Nullable StageFault abortCause) {
    moving = false;
    if (abortCause != null) {
      abort();
      onAbort.accept(abortCause);
      return;
    }
    queue.remove();
    startNext();
    onProgress.run();
  }
}
