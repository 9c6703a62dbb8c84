package dev.mislab.cli.control;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.campaign.plan.GainShape;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.signal.Snapshot;
import java.util.Arrays;
import java.util.List;

/**
 * Tells the surface's path from the leakage around it. Stepping every element through the same turn
 * of phase turns the surface's path and leaves the leakage, so the mean over a full turn is the
 * leakage alone.
 */
final class LiveReading {
  private static final int MOST_STEPS = 4;

  /** A power counts as measured this many standard deviations above the noise. */
  private static final double DEVIATIONS = 3;

  private LiveReading() {}

  /** The patterns to measure. The last is the pattern itself. */
  static int[][] turns(int[] states, int levels) {
    int steps = Math.min(MOST_STEPS, levels);
    int[][] turns = new int[steps][];
    for (int step = 1; step <= steps; step++) {
      int turn = step * levels / steps;
      turns[step - 1] = Arrays.stream(states).map(state -> (state + turn) % levels).toArray();
    }
    return turns;
  }

  /**
   * A list by receive antenna for each figure. Powers are means over the band. Phases are those
   * from transmit antenna 1, in the middle of the band.
   *
   * @param split whether the snapshots share one phase, without which their mean says nothing
   */
  static ObjectNode reading(List<Snapshot> turns, boolean split, GainShape shape) {
    Snapshot own = turns.get(turns.size() - 1);
    double share = 1.0 / turns.size();
    ComplexMatrix leakage = new ComplexMatrix(own.y().rows(), own.y().columns());
    double noise = 0;
    for (Snapshot turn : turns) {
      leakage = Products.plus(leakage, share, turn.y());
      noise += share * turn.noiseVariance();
    }
    ComplexMatrix surface = Products.plus(own.y(), -1, leakage);

    ObjectNode json = Json.object().put("split", split);
    double pathNoise = split ? noise : Double.POSITIVE_INFINITY;
    json.set(
        "noise_db",
        Json.number(Double.isNaN(own.knownNoiseVariance()) ? Double.NaN : Decibels.of(noise)));
    int column = shape.hasPhase() ? shape.points() / 2 * shape.tx() : -1;
    json.set("antenna_snr_db", Json.numbers(own.antennaSnrDb()));
    write(json, "power_db", "phase_deg", own.y(), noise, column);
    write(json, "surface_db", "surface_phase_deg", surface, (1 - share) * pathNoise, column);
    write(json, "leakage_db", "leakage_phase_deg", leakage, share * pathNoise, column);
    return json;
  }

  /** The noise is taken off each power, and what it hides is null. Column -1 gives no phases. */
  private static void write(
      ObjectNode json,
      String powerField,
      String phaseField,
      ComplexMatrix y,
      double noise,
      int column) {
    ArrayNode powers = json.putArray(powerField);
    ArrayNode phases = json.putArray(phaseField);
    for (int r = 0; r < y.rows(); r++) {
      double power = Products.inner(y, y, r).re() / y.columns() - noise;
      boolean measured = power > DEVIATIONS * noise / Math.sqrt(y.columns());
      powers.add(Json.number(measured ? Decibels.of(power) : Double.NaN));
      boolean hasPhase = measured && column >= 0 && y.get(r, column).power() > DEVIATIONS * noise;
      phases.add(Json.number(hasPhase ? Math.toDegrees(y.get(r, column).phaseRad()) : Double.NaN));
    }
  }
}
