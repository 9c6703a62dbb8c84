package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.Term;
import java.util.List;
import java.util.function.Predicate;

/** Every term that a model may have. */
public final class Terms {
  /**
   * In the order in which they are listed and tried. States come before coupling, because a
   * reflection inside an element can imitate wrong states, and the simpler explanation should win.
   */
  public static final List<Term> ALL =
      List.of(
          Drift.ABSENT,
          Leakage.TERM,
          Footprint.ABSENT,
          States.ABSENT,
          SnapshotPhase.ABSENT,
          Coupling.ABSENT,
          MovingPorts.ABSENT,
          AntennaDrift.ABSENT,
          ElementStates.ABSENT);

  private Terms() {}

  public static List<String> keys(Predicate<Term> wanted) {
    return ALL.stream().filter(wanted).map(Term::key).toList();
  }
}
