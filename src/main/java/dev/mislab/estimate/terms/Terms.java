package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.Term;
import java.util.List;

/** Every term that a fit may have. */
public final class Terms {
  public static final Term DRIFT = new Drift();
  public static final Term LEAKAGE = new Leakage();

  /** In the order in which they are tried. */
  public static final List<Term> ALL = List.of(DRIFT, LEAKAGE);

  private Terms() {}
}
