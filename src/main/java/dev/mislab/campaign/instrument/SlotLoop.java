package dev.mislab.campaign.instrument;

import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Measures patterns at one position. A shot is handed on only once the surface's next
 * acknowledgement shows that its pattern stayed latched throughout.
 */
final class SlotLoop {
  /** Patterns that merely look alike may cost one capture in this many for tests of the lag. */
  private static final int CAPTURES_PER_TEST_CAPTURE = 20;

  private final Sounder sounder;
  private final VerifyingSounder taker;
  private final InstrumentContext surroundings;
  private final int attempts;
  private final Deque<Integer> queue = new ArrayDeque<>();
  private final Map<Integer, Integer> failures = new HashMap<>();
  private @Nullable Sounding unproven;
  private long nextTestAt;
  private boolean testedThisVisit;

  SlotLoop(
      Settings settings, Sounder sounder, VerifyingSounder taker, InstrumentContext surroundings) {
    this.sounder = sounder;
    this.surroundings = surroundings;
    this.taker = taker;
    attempts = settings.retry().attempts();
  }

  /**
   * Gives {@code accept} exactly one shot for each of these rows of {@code patterns}. If the radio
   * restarts it returns early, and hands on no shot from the new stream.
   *
   * @param testLag runs before a shot that may be stale is handed on, and throws if it is
   */
  void measure(
      int[][] patterns, Collection<Integer> slots, Consumer<Sounding> accept, Runnable testLag) {
    testedThisVisit = false;
    queue.clear();
    queue.addAll(slots);
    failures.clear();
    unproven = null;
    taker.forgetPrevious();
    long restarts = sounder.restarts();
    while ((!queue.isEmpty() || unproven != null) && sounder.restarts() == restarts) {
      if (unproven != null && (queue.isEmpty() || surroundings.monitor().pauseRequested())) {
        sounder.askWhatIsLatched();
        conclude(accept);
        taker.forgetPrevious();
      } else {
        surroundings.monitor().checkpoint();
        int slot = queue.removeFirst();
        unproven = taker.take(slot, patterns[slot], () -> conclude(accept));
        if (sounder.restarts() == restarts) {
          followUp(testLag);
        }
      }
    }
  }

  private void followUp(Runnable testLag) {
    long before = sounder.requests();
    boolean due =
        switch (taker.lagSign()) {
          case NONE -> false;
          case REPEATED -> before >= nextTestAt;
          case CHANGED -> before >= nextTestAt || !testedThisVisit;
        };
    if (due) {
      testLag.run();
      testedThisVisit = true;
      nextTestAt = before + CAPTURES_PER_TEST_CAPTURE * (sounder.requests() - before);
      taker.forgetPrevious();
    }
  }

  private void conclude(Consumer<Sounding> accept) {
    Sounding shot = unproven;
    unproven = null;
    if (shot == null) {
      return;
    }
    if (sounder.surfaceUndisturbedSince(shot)) {
      accept.accept(shot);
      return;
    }
    String message =
        Text.format(
            "the surface restarted or latched something else while slot %d was measured",
            shot.slot() + 1);
    if (failures.merge(shot.slot(), 1, Integer::sum) >= attempts) {
      throw new DeviceException(
          Recovery.NONE,
          message + ", again and again; check its power supply, and that nothing else commands it");
    }
    surroundings.events().accept(Event.of(Event.Kind.RETRY, Role.SURFACE, message));
    queue.addLast(shot.slot());
  }
}
