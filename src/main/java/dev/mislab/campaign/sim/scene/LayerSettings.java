package dev.mislab.campaign.sim.scene;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.Geometry;
import dev.mislab.model.StateTable;
import dev.mislab.model.SurfaceKind;
import dev.mislab.model.settings.SettingsTable;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.UnaryOperator;

/**
 * What the two layers are made of.
 *
 * @param reflective whether the wave leaves MS1 by the face that it entered, and so passes MS2
 *     twice
 * @param ms2Seed draws MS2 apart from the room; 0 leaves it to the campaign's seed
 * @param phaseDeg one for each MS2 element, or none to draw them
 * @param lossDb one for each MS2 element, or one for all
 * @param stateErrorDeg what each MS1 state adds to its told phase, or none
 * @param stateLossDb what each MS1 state adds to its told loss, or none
 */
record LayerSettings(
    boolean reflective,
    int ms2Seed,
    double[] phaseDeg,
    double[] lossDb,
    OptionalDouble edgeDb,
    OptionalDouble footprintDb,
    OptionalDouble reflectionDb,
    OptionalDouble ms2MutualDb,
    OptionalDouble couplingDb,
    OptionalDouble mutualDb,
    double[] stateErrorDeg,
    double[] stateLossDb) {
  private static final double MAX_LOSS_DB = 100;

  static LayerSettings read(SettingsTable sim, SurfaceKind kind) {
    double[] lossDb = losses(sim, "ms2_loss_db", "[1.5]").orElse(new double[] {0});
    OptionalDouble mutualDb = sim.optionalNumber("ms1_mutual_db", -100, -6);
    OptionalDouble reflectionDb = sim.optionalNumber("ms2_reflection_db", -100, -6);
    if (reflectionDb.isPresent() && mutualDb.isEmpty()) {
      throw sim.problem(
          "ms2_reflection_db",
          "has no effect unless MS1 sends the reflection back; set ms1_mutual_db too");
    }
    OptionalDouble ms2MutualDb = sim.optionalNumber("ms2_mutual_db", -100, -12);
    if (ms2MutualDb.isPresent() && mutualDb.isEmpty()) {
      throw sim.problem("ms2_mutual_db", "joins MS2 to the network of MS1; set ms1_mutual_db too");
    }
    return new LayerSettings(
        kind == SurfaceKind.REFLECTIVE,
        sim.integer("ms2_seed", 0, 0, Integer.MAX_VALUE),
        sim.numbers("ms2_phase_deg", -1).orElse(new double[0]),
        lossDb,
        sim.optionalNumber("ms2_edge_db", -100, 0),
        sim.optionalNumber("ms2_footprint_db", -100, 0),
        reflectionDb,
        ms2MutualDb,
        sim.optionalNumber("ms1_coupling_db", -100, 0),
        mutualDb,
        sim.numbers("ms1_state_error_deg", -1).orElse(new double[0]),
        losses(sim, "ms1_state_loss_db", "[0, 1, 2.5, 1]").orElse(new double[0]));
  }

  private static Optional<double[]> losses(SettingsTable sim, String key, String example) {
    Optional<double[]> lossDb = sim.numbers(key, -1);
    if (lossDb.stream()
        .flatMapToDouble(Arrays::stream)
        .anyMatch(db -> db < 0 || db > MAX_LOSS_DB)) {
      throw sim.problem(key, "must hold losses from 0 to 100 dB, as in " + example);
    }
    return lossDb;
  }

  /** What MS1's states really do. {@code dispersed} takes them away from the carrier. */
  StateTable realStates(StateTable told, UnaryOperator<Complex> dispersed) {
    ComplexMatrix nominal = told.responses();
    return new StateTable(
        ComplexMatrix.of(
            nominal.rows(),
            nominal.columns(),
            (m, k) -> dispersed.apply(nominal.get(m, k)).times(stateError(k))));
  }

  private Complex stateError(int state) {
    double deg = stateErrorDeg.length == 0 ? 0 : stateErrorDeg[state];
    double db = stateLossDb.length == 0 ? 0 : stateLossDb[state];
    return Complex.polar(Math.sqrt(Decibels.toPowerRatio(-db)), Math.toRadians(deg));
  }

  void requireFits(Geometry geometry, int states, double pitchWavelengths) {
    int count = geometry.ms2().count();
    String ms2 = "MS2 has " + Text.count(count, "element") + "; give one for each";
    String ms1 = "MS1 has " + states + " states; give one for each";
    requireLength("ms2_phase_deg", phaseDeg, count, 0, ms2);
    requireLength("ms2_loss_db", lossDb, count, 1, ms2 + ", or one for all");
    requireLength("ms1_state_error_deg", stateErrorDeg, states, 0, ms1);
    requireLength("ms1_state_loss_db", stateLossDb, states, 0, ms1);
    mutualDb.ifPresent(db -> Multiport.requireFits(geometry.ms1(), pitchWavelengths, db));
  }

  private static void requireLength(String key, double[] values, int full, int other, String why) {
    if (values.length != full && values.length != other) {
      throw InputException.of(
          "[sim] %s has %s, but %s", key, Text.count(values.length, "number"), why);
    }
  }

  /** Of a level in dB. One that is left out is 0. */
  static double amplitude(OptionalDouble db) {
    return Math.sqrt(Decibels.toPowerRatio(db.orElse(Double.NEGATIVE_INFINITY)));
  }
}
