package dev.mislab.campaign.instrument;

import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import dev.mislab.device.DeviceException;
import dev.mislab.model.signal.Snapshot;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Measures patterns at one position. A sounding is handed on only once the surface's next
 * acknowledgement shows that its pattern stayed latched throughout.
 */
final class SlotLoop {
  /** Lag tests prompted by matching soundings may use at most one capture in this many. */
  private static final int CAPTURES_PER_TEST_CAPTURE = 20;

  private final Sounder sounder;
  private final VerifyingSounder verifier;
  private final InstrumentContext context;
  private final int attempts;
  private final Deque<Integer> queue = new ArrayDeque<>();
  private final Map<Integer, Integer> failures = new HashMap<>();
  private @Nullable Sounding unconfirmed;
  private long nextTestAt;
  private boolean testedThisVisit;

  /** Makes the checks that open a campaign, under the first of these patterns that is heard. */
  SlotLoop(Plan plan, Sounder sounder, InstrumentContext context, int[][] patterns) {
    this.sounder = sounder;
    this.context = context;
    attempts = plan.settings().retry().attempts();
    verifier = new VerifyingSounder(plan, sounder, context);
    verifier.listen(patterns);
  }

  /**
   * Gives {@code accept} exactly one sounding for each of these rows of {@code patterns}. If the
   * radio restarts it returns early, and hands on no sounding from the new stream.
   *
   * @param testLag runs before a sounding that may be stale is handed on, and throws if it is
   */
  void measure(
      int[][] patterns,
      Collection<Integer> slots,
      boolean straightOn,
      Consumer<Sounding> accept,
      Runnable testLag) {
    if (!straightOn) {
      testedThisVisit = false;
      verifier.forgetPrevious();
    }
    queue.clear();
    queue.addAll(slots);
    failures.clear();
    unconfirmed = null;
    long restarts = sounder.restarts();
    while ((!queue.isEmpty() || unconfirmed != null) && sounder.restarts() == restarts) {
      if (unconfirmed != null && (queue.isEmpty() || context.monitor().pauseRequested())) {
        sounder.latcher().askWhatIsLatched();
        confirm(accept);
        if (!queue.isEmpty()) {
          verifier.forgetPrevious();
        }
      } else {
        context.monitor().checkpoint();
        int slot = queue.removeFirst();
        // A sounding with none before it is always repeated, so its pattern must stay.
        if (unconfirmed != null && !queue.isEmpty()) {
          sounder.expect(patterns[queue.getFirst()]);
        }
        unconfirmed = verifier.take(slot, patterns[slot], () -> confirm(accept));
        if (sounder.restarts() == restarts) {
          testLagIfDue(testLag);
        }
      }
    }
  }

  /**
   * A snapshot for each pattern, unless the radio restarts.
   *
   * @param straightOn whether the last sounding is so recent that it still reveals stale samples
   */
  List<Snapshot> measureAll(int[][] patterns, boolean straightOn, Runnable testLag) {
    Snapshot[] snapshots = new Snapshot[patterns.length];
    List<Integer> slots = IntStream.range(0, patterns.length).boxed().toList();
    measure(patterns, slots, straightOn, one -> snapshots[one.slot()] = one.snapshot(), testLag);
    return Arrays.asList(snapshots);
  }

  private void testLagIfDue(Runnable testLag) {
    long before = sounder.requests();
    boolean due =
        switch (verifier.lagSign()) {
          case NONE -> false;
          case REPEATED -> before >= nextTestAt;
          case CHANGED -> before >= nextTestAt || !testedThisVisit;
        };
    if (due) {
      testLag.run();
      testedThisVisit = true;
      nextTestAt = before + CAPTURES_PER_TEST_CAPTURE * (sounder.requests() - before);
      verifier.forgetPrevious();
    }
  }

  private void confirm(Consumer<Sounding> accept) {
    Sounding sounding = unconfirmed;
    unconfirmed = null;
    if (sounding == null) {
      return;
    }
    if (sounding.disturbances() == sounder.latcher().disturbances()) {
      accept.accept(sounding);
      return;
    }
    String message =
        Text.format(
            "the surface restarted or latched something else while slot %d was measured",
            sounding.slot() + 1);
    if (failures.merge(sounding.slot(), 1, Integer::sum) >= attempts) {
      throw DeviceException.fatal(
          "%s, again and again; check its power supply, and that nothing else commands it",
          message);
    }
    context.tell(Event.Kind.RETRY, Role.SURFACE, message);
    queue.addLast(sounding.slot());
  }
}
