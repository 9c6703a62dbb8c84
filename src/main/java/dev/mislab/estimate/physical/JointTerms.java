package dev.mislab.estimate.physical;

import java.util.List;

/** Every term of the joint fit. */
final class JointTerms {
  /**
   * In the order in which they are tried. States come before coupling, because a reflection inside
   * an element can imitate wrong states, and the simpler explanation should win.
   */
  static final List<JointTerm> ALL =
      List.of(
          new PhaseTerm(),
          new StatesTerm(),
          new CouplingTerm(),
          new FootprintTerm(),
          new DriftTerm(),
          new LeakageTerm());

  private JointTerms() {}
}
