package dev.mislab.campaign;

import dev.mislab.base.Deadline;
import dev.mislab.base.Text;
import dev.mislab.model.PatternSet;
import java.time.Duration;

/**
 * Toggles the surface between two patterns, to find how long a change takes to reach the samples.
 */
final class PatternDelay {
  private static final Duration FIRST_RUNG = Duration.ofNanos(250_000);
  private static final int TOGGLES = 4;
  private static final int CANDIDATES = 4;
  private static final int REFINEMENTS = 3;

  /** Why the delay could not be measured, with the remedy. */
  static final class Unmeasurable extends Exception {
    Unmeasurable(String message) {
      super(message);
    }
  }

  private final Sounder sounder;
  private final Likeness likeness;
  private final int[][] patterns;
  private final Duration longest;
  private final Shot[] settled = new Shot[2];
  private int showing;

  /** {@code longest} is a wait that is taken to be enough for any change. */
  PatternDelay(Plan plan, Sounder sounder, Duration longest) {
    this.sounder = sounder;
    this.longest = longest;
    likeness = new Likeness(plan.settings().radio().rx() * plan.settings().radio().tx());
    PatternSet planned = plan.patterns();
    patterns = PatternSet.random(1 + CANDIDATES, planned.elements(), planned.table(), 0).states();
  }

  /** The shortest wait after the acknowledgement with which every toggle showed the new pattern. */
  Duration measure() throws Unmeasurable {
    findTwoThatDiffer();
    Duration tooShort = Duration.ZERO;
    Duration enough = Duration.ZERO;
    while (!suffices(enough)) {
      if (enough.compareTo(longest) > 0) {
        throw unsteady();
      }
      tooShort = enough;
      enough = enough.isZero() ? FIRST_RUNG : enough.multipliedBy(2);
    }
    for (int step = 0; step < REFINEMENTS && !tooShort.isZero(); step++) {
      Duration middle = tooShort.plus(enough).dividedBy(2);
      if (suffices(middle)) {
        enough = middle;
      } else {
        tooShort = middle;
      }
    }
    return enough;
  }

  private void findTwoThatDiffer() throws Unmeasurable {
    settled[0] = shoot(0, longest);
    for (int candidate = 1; candidate <= CANDIDATES; candidate++) {
      settled[1] = shoot(candidate, longest);
      if (!likeness.same(settled[0], settled[1])) {
        if (!likeness.same(settled[0], shoot(0, longest))) {
          throw unsteady();
        }
        return;
      }
    }
    throw new Unmeasurable(
        "changing MS1's pattern makes no difference that shows above the noise; check that the"
            + " surface is powered and lies in the path, or raise the transmit power");
  }

  private boolean suffices(Duration wait) throws Unmeasurable {
    for (int toggle = 0; toggle < TOGGLES; toggle++) {
      showing = 1 - showing;
      Shot wanted = settled[showing];
      Shot shot = shoot(wanted.slot(), wait);
      if (!likeness.same(wanted, shot)) {
        awaitArrival(wanted);
        return false;
      }
    }
    return true;
  }

  /** The next toggle must start from a settled state, or a long delay could pass for none. */
  private void awaitArrival(Shot wanted) throws Unmeasurable {
    Deadline deadline = Deadline.after(longest.multipliedBy(2));
    while (!likeness.same(wanted, sounder.capture(wanted.slot()))) {
      if (deadline.passed()) {
        throw unsteady();
      }
    }
  }

  private Shot shoot(int pattern, Duration wait) {
    return sounder.shoot(pattern, patterns[pattern], wait, () -> {});
  }

  private Unmeasurable unsteady() {
    return new Unmeasurable(
        Text.format(
            "the same pattern gives different snapshots even after %d ms. If the radios share no"
                + " oscillator, cable a reference channel; if the samples come later than that,"
                + " raise settle_ms under [surface]; and keep the room still",
            longest.toMillis()));
  }
}
