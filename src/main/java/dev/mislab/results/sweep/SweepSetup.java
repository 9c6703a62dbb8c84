package dev.mislab.results.sweep;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.estimate.training.PatternDesigner;
import dev.mislab.model.Geometry;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;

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

  PatternSet draw(int slots, long patternSeed) {
    int elements = geometry.ms1().count();
    StateTable table = StateTable.ideal(phaseBits);
    return switch (patterns) {
      case DFT -> PatternSet.dft(slots, elements, table);
      case HADAMARD -> PatternSet.hadamard(slots, elements, table);
      case RANDOM -> PatternSet.random(slots, elements, table, patternSeed);
      case AUTO -> PatternDesigner.design(slots, elements, table, patternSeed);
    };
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
    AUTO
  }
}
