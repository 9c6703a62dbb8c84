package dev.mislab.campaign.instrument;

import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.RunClock;
import dev.mislab.model.PatternSet;
import java.time.Duration;

/**
 * Toggles the surface between two patterns, to find how long a change takes to reach the samples.
 */
final class PatternDelay {
  private static final Duration FIRST_WAIT = Duration.ofNanos(250_000);
  private static final int TOGGLES = 4;
  private static final int CANDIDATES = 4;

  /** Without a common phase, fewer patterns can be told apart. */
  private static final int FREE_RUNNING_CANDIDATES = 12;

  private static final int REFINEMENTS = 3;

  /** A wait is too short after this many wrong captures. Fewer may be interference. */
  private static final int MISSES = 3;

  /** Why the delay could not be measured, with the remedy. */
  static final class Unmeasurable extends Exception {
    Unmeasurable(String message) {
      super(message);
    }
  }

  private final Sounder sounder;
  private final RunClock clock;
  private final ChiSquare chiSquare;
  private final int[][] patterns;
  private final Duration longest;
  private final Sounding[] settled = new Sounding[2];
  private int showing;

  /** {@code longest} is a wait that is taken to be enough for any change. */
  PatternDelay(Instruments instruments, Duration longest) {
    Plan plan = instruments.plan();
    sounder = instruments.sounder();
    clock = instruments.monitor().clock();
    this.longest = longest;
    chiSquare = sounder.meter().chiSquare();
    PatternSet planned = plan.patterns();
    int candidates = sounder.hasCommonPhase() ? CANDIDATES : FREE_RUNNING_CANDIDATES;
    patterns = PatternSet.random(1 + candidates, planned.elements(), planned.table(), 0).states();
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
      enough = enough.isZero() ? FIRST_WAIT : enough.multipliedBy(2);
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
    settled[0] = steady(0);
    for (int candidate = 1; candidate < patterns.length; candidate++) {
      settled[1] = steady(candidate);
      if (!chiSquare.sameButForJitter(settled[0], settled[1])) {
        if (!chiSquare.sameButForJitter(settled[0], steady(0))) {
          throw unsteady();
        }
        return;
      }
    }
    throw new Unmeasurable(
        "changing MS1's pattern makes no difference that shows above the noise; check that the"
            + " surface is powered and lies in the path, or raise the transmit power"
            + (sounder.hasCommonPhase()
                ? ""
                : ". Free-running radios cannot show a change of phase that all antennas share"));
  }

  /** A sounding that the next capture confirms, with the lower noise of the two. */
  private Sounding steady(int pattern) throws Unmeasurable {
    Sounding sounding = sound(pattern, longest);
    for (int miss = 0; miss <= MISSES; miss++) {
      Sounding next = sounder.capture(pattern);
      if (chiSquare.sameButForJitter(sounding, next)) {
        return next.snapshot().noiseVariance() < sounding.snapshot().noiseVariance()
            ? next
            : sounding;
      }
      sounding = next;
    }
    throw unsteady();
  }

  private boolean suffices(Duration wait) throws Unmeasurable {
    int misses = 0;
    for (int hits = 0; hits < TOGGLES && misses < MISSES; ) {
      showing = 1 - showing;
      Sounding wanted = settled[showing];
      if (chiSquare.sameButForJitter(wanted, sound(wanted.slot(), wait))) {
        hits++;
      } else {
        awaitArrival(wanted);
        misses++;
        hits = 0;
      }
    }
    return misses < MISSES;
  }

  /** The next toggle must start from a settled state, or a long delay could pass for none. */
  private void awaitArrival(Sounding wanted) throws Unmeasurable {
    long deadlineNanos = clock.nanoTime() + 2 * longest.toNanos();
    while (!chiSquare.sameButForJitter(wanted, sounder.capture(wanted.slot()))) {
      if (clock.nanoTime() >= deadlineNanos) {
        throw unsteady();
      }
    }
  }

  private Sounding sound(int pattern, Duration wait) {
    return sounder.sound(pattern, patterns[pattern], wait, () -> {});
  }

  private Unmeasurable unsteady() {
    return new Unmeasurable(
        Text.format(
            "the same pattern gives different snapshots even after %d ms. Likely causes are"
                + " a phase that wanders, interference, movement"
                + " in the room, or samples that come later than that",
            longest.toMillis()));
  }
}
