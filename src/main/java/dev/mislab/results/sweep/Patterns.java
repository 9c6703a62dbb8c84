package dev.mislab.results.sweep;

import dev.mislab.estimate.training.PatternDesigner;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.util.function.LongFunction;

/** The kinds of training pattern that a sweep can use. */
public enum Patterns {
  DFT,
  HADAMARD,
  RANDOM,
  AUTO;

  /** Gives the set for a trial's seed. Only random sets differ from trial to trial. */
  LongFunction<PatternSet> source(int slots, int elements, StateTable table, long seed) {
    return switch (this) {
      case DFT -> always(PatternSet.dft(slots, elements, table));
      case HADAMARD -> always(PatternSet.hadamard(slots, elements, table));
      case AUTO -> always(PatternDesigner.design(slots, elements, table, seed));
      case RANDOM -> trialSeed -> PatternSet.random(slots, elements, table, trialSeed);
    };
  }

  private static LongFunction<PatternSet> always(PatternSet set) {
    return trialSeed -> set;
  }
}
