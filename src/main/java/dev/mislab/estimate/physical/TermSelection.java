package dev.mislab.estimate.physical;

import dev.mislab.estimate.joint.JointFit;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Stepwise selection of the joint fit's terms, by how well they predict patterns left out. */
final class TermSelection {
  /** A term is taken when it improves the prediction by this many standard errors. */
  private static final double TO_TAKE = 3;

  /** A linear term has passed an F-test on all the data, so it is kept for this many. */
  private static final double TO_KEEP = 2;

  /** A model that loses a needless term is at its new minimum after this many steps. */
  private static final int STEPS_AFTER_REMOVING = 4;

  private TermSelection() {}

  /** Whether the residual of an alternating fit hints at any term that it cannot have. */
  static boolean isWorthwhile(Sample sample, JointFit linear) {
    return JointTerms.ALL.stream()
        .anyMatch(term -> !term.isLinear() && term.isSuspected(sample, linear));
  }

  /** The best model for a split sample, unless the alternating fit has all the terms that pay. */
  static Optional<JointFit> select(Sample sample, JointFit linear) {
    JointFit fit = sample.fit(linear);
    List<JointTerm> taken =
        new ArrayList<>(
            JointTerms.ALL.stream().filter(term -> !term.isLinear() && term.isIn(linear)).toList());
    Set<JointTerm> refused = new HashSet<>();
    // One term can hide another, so each that is taken sends the search back to the first.
    for (int i = 0; i < JointTerms.ALL.size(); i++) {
      JointTerm term = JointTerms.ALL.get(i);
      boolean open =
          !term.isIn(fit) && !refused.contains(term) && !(term.isLinear() && taken.isEmpty());
      if (open && term.isSuspected(sample, fit)) {
        JointFit rich = term.added(sample, fit);
        if (term.significance(sample, fit, rich) > TO_TAKE) {
          fit = rich;
          taken.add(term);
          i = -1;
        } else {
          refused.add(term);
        }
      }
    }
    if (taken.isEmpty()) {
      return Optional.empty();
    }
    for (JointTerm term : JointTerms.ALL) {
      if (term.isIn(fit)
          && (term.isLinear() || !term.isIn(linear))
          && !term.equals(taken.get(taken.size() - 1))) {
        JointFit simple = sample.fit(term.removed(sample, fit), STEPS_AFTER_REMOVING);
        fit =
            term.significance(sample, simple, fit) > (term.isLinear() ? TO_KEEP : TO_TAKE)
                ? fit
                : simple;
      }
    }
    return Optional.of(fit);
  }
}
