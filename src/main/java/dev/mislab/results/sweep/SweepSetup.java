package dev.mislab.results.sweep;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.estimate.training.PatternDesigner;
import dev.mislab.model.Geometry;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.util.function.LongFunction;

/** What all the points of a sweep share. */
public record SweepSetup(
    @JsonIgnore Geometry geometry,
    int rx,
    int tx,
    Patterns patterns,
    int phaseBits,
    int trials,
    long seed) {

  ObjectNode toJson() {
    return Json.fields(this)
        .put("ms1", geometry.ms1().toString())
        .put("ms2", geometry.ms2().toString());
  }

  String describe() {
    return Text.format(
        "Simulated: MS1 %s, MS2 %s, %d rx, %d tx, %s patterns, median of %s",
        geometry.ms1(),
        geometry.ms2(),
        rx,
        tx,
        Text.lower(patterns.name()),
        Text.count(trials, "trial"));
  }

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
}
