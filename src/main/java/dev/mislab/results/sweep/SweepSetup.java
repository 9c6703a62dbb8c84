package dev.mislab.results.sweep;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.model.Geometry;

/** What all the points of a sweep share. */
public record SweepSetup(
    Geometry geometry, int rx, int tx, Patterns patterns, int phaseBits, int trials, long seed) {

  ObjectNode toJson() {
    return Json.object()
        .put("ms1", geometry.ms1().toString())
        .put("ms2", geometry.ms2().toString())
        .put("rx", rx)
        .put("tx", tx)
        .put("patterns", Text.lower(patterns.name()))
        .put("phase_bits", phaseBits)
        .put("trials", trials)
        .put("seed", seed);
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
}
