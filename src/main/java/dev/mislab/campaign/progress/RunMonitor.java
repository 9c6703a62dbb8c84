package dev.mislab.campaign.progress;

import dev.mislab.base.Progress;
import dev.mislab.base.StoppedException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The state of a running procedure, shared with those who watch, pause or stop it. Watchers only
 * copy a little state under a lock, so a slow one cannot hold the campaign up.
 */
public final class RunMonitor {
  private static final int RECENT_EVENTS = 50;

  /** What the user has asked of the campaign. A stop is final. */
  public enum Request {
    RUN,
    PAUSE,
    STOP
  }

  /** How a device is doing. */
  public enum Health {
    UNCONNECTED,
    OK,
    RETRYING,
    FAILED
  }

  /**
   * How a device did when it was last addressed.
   *
   * @param reason empty unless it failed
   */
  public record Contact(Health health, String reason, long nanoTime) {}

  /**
   * The campaign at one instant.
   *
   * @param position where MS2 is or is going, from 0; -1 before the first move
   * @param slot the pattern last latched, from 0; -1 before the first
   * @param slotPosition the position whose slot that was
   * @param timeLeft at this session's pace, once there is one
   * @param inPhase how long the phase has lasted
   * @param snapshotAge that of the slot and the SNR; zero before the first snapshot
   * @param driving whether the devices are in use, so that a pause or a stop has an effect
   */
  public record Status(
      Request request,
      Phase phase,
      int position,
      int slot,
      int slotPosition,
      int done,
      int total,
      @Nullable Duration timeLeft,
      List<Integer> completePositions,
      double[] antennaSnrDb,
      Map<Role, Contact> contacts,
      List<Event> recentEvents,
      Duration inPhase,
      Duration snapshotAge,
      boolean driving) {}

  private final RunClock clock;
  private final Progress progress;
  private final Consumer<Event> listener;
  private final Map<Phase, Long> spentNanos = new EnumMap<>(Phase.class);
  private final Map<Role, Contact> contacts = new EnumMap<>(Role.class);
  private final Deque<Event> recent = new ArrayDeque<>();
  private Request request = Request.RUN;
  private Phase phase = Phase.CONNECTING;
  private long phaseStartNanos;
  private long measuredNanos;
  private int position = -1;
  private int slot = -1;
  private int slotPosition = -1;
  private int doneAtStart = -1;
  private int done;
  private int total;
  private List<Integer> completePositions = List.of();
  private double[] antennaSnrDb = {};
  private int mostAttempts = Integer.MAX_VALUE;
  private @Nullable Thread runner;
  private Consumer<Phase> phaseListener = entered -> {};

  /** The listener hears each event on the campaign's thread. */
  public RunMonitor(Progress progress, Consumer<Event> listener) {
    this(progress, listener, new RunClock());
  }

  /** The clock times the phases, and the instruments wait on it. */
  public RunMonitor(Progress progress, Consumer<Event> listener, RunClock clock) {
    this.clock = clock;
    phaseStartNanos = clock.nanoTime();
    this.progress = progress;
    this.listener = listener;
    for (Role role : Role.values()) {
      report(role, Health.UNCONNECTED, "");
    }
  }

  public static RunMonitor unwatched() {
    return new RunMonitor(Progress.IGNORED, event -> {});
  }

  public RunClock clock() {
    return clock;
  }

  /** Pauses before the next snapshot, continues, or stops at once as Ctrl-C does. */
  public synchronized void request(Request wanted) {
    if (request != Request.STOP) {
      request = wanted;
      notifyAll();
      if (wanted == Request.STOP && runner != null) {
        runner.interrupt();
      }
    }
  }

  public synchronized Status status() {
    return new Status(
        request,
        phase,
        position,
        slot,
        slotPosition,
        done,
        total,
        timeLeft(),
        completePositions,
        antennaSnrDb,
        Map.copyOf(contacts),
        List.copyOf(recent),
        Duration.ofNanos(clock.nanoTime() - phaseStartNanos),
        Duration.ofNanos(slot < 0 ? 0 : clock.nanoTime() - measuredNanos),
        runner != null);
  }

  /** The listener hears each phase that is entered, on the campaign's thread, and must be quick. */
  public synchronized void onPhase(Consumer<Phase> listener) {
    phaseListener = listener;
  }

  /** Ends the present phase and begins another. Returns the one that ended. */
  public synchronized Phase enter(Phase next) {
    Phase ended = phase;
    if (!ended.mayChangeTo(next)) {
      throw new IllegalStateException("the phase cannot change from " + ended + " to " + next);
    }
    long now = clock.nanoTime();
    if (ended != Phase.ENDED) {
      spentNanos.merge(ended, now - phaseStartNanos, Long::sum);
    }
    phase = next;
    phaseStartNanos = now;
    phaseListener.accept(next);
    return ended;
  }

  /** The time in each phase so far in this session. */
  public synchronized Map<Phase, Duration> spent() {
    enter(phase);
    Map<Phase, Duration> spent = new EnumMap<>(Phase.class);
    spentNanos.forEach((key, nanos) -> spent.put(key, Duration.ofNanos(nanos)));
    return spent;
  }

  /** Names the thread that a stop interrupts. With null, a stop no longer disturbs the clean-up. */
  public synchronized void runOn(@Nullable Thread thread) {
    runner = thread;
  }

  /** Whether nobody has asked for a pause or a stop. */
  public synchronized boolean mayCarryOn() {
    return request == Request.RUN && !Thread.currentThread().isInterrupted();
  }

  public synchronized boolean pauseRequested() {
    return request == Request.PAUSE;
  }

  /** Waits for as long as the user has paused, and throws if they have stopped. */
  public synchronized void checkpoint() {
    try {
      while (request == Request.PAUSE) {
        enter(Phase.PAUSED);
        wait();
      }
    } catch (InterruptedException e) {
      throw new StoppedException(e);
    }
    StoppedException.throwIfInterrupted();
    if (request == Request.STOP) {
      throw new StoppedException();
    }
  }

  public synchronized void headingFor(int target) {
    position = target;
  }

  public synchronized void measured(int latchedSlot, double[] snrDb) {
    slot = latchedSlot;
    slotPosition = position;
    antennaSnrDb = snrDb;
    measuredNanos = clock.nanoTime();
  }

  public synchronized void report(Role role, Health state, String reason) {
    contacts.put(role, new Contact(state, reason, clock.nanoTime()));
  }

  public synchronized Contact contact(Role role) {
    return Objects.requireNonNull(contacts.get(role));
  }

  /** Whether this failure has been reported already, as that of another device. */
  public synchronized boolean blamesAnother(Role role, String reason) {
    return contacts.keySet().stream()
        .filter(other -> other != role && contact(other).health() == Health.FAILED)
        .anyMatch(other -> reason.startsWith(contact(other).reason()));
  }

  /** Cuts the retry policy short from now on, for someone who is waiting at the bench. */
  public synchronized void limitAttempts(int most) {
    mostAttempts = most;
  }

  public synchronized int mostAttempts() {
    return mostAttempts;
  }

  public synchronized void completed(List<Integer> positions) {
    completePositions = List.copyOf(positions);
  }

  public void counted(int snapshots, int planned) {
    synchronized (this) {
      doneAtStart = doneAtStart < 0 ? snapshots : doneAtStart;
      done = snapshots;
      total = planned;
    }
    progress.update(snapshots, planned);
  }

  public void heard(Event event) {
    synchronized (this) {
      recent.addLast(event);
      if (recent.size() > RECENT_EVENTS) {
        recent.removeFirst();
      }
    }
    listener.accept(event);
  }

  private @Nullable Duration timeLeft() {
    if (doneAtStart < 0 || done <= doneAtStart) {
      return null;
    }
    Map<Phase, Long> recurring = new EnumMap<>(spentNanos);
    recurring.keySet().removeAll(Set.of(Phase.CONNECTING, Phase.HOMING, Phase.PAUSED));
    long working = recurring.values().stream().mapToLong(Long::longValue).sum();
    return Duration.ofNanos(working / (done - doneAtStart) * (total - done));
  }
}
