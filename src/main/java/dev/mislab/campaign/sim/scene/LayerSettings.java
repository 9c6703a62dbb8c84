package dev.mislab.campaign.sim.scene;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.settings.SettingsTable;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * What the two layers are made of.
 *
 * @param ms2Seed draws MS2 apart from the room; 0 leaves it to the campaign's seed
 * @param phaseDeg one for each MS2 element, or none to draw them
 * @param lossDb one for each MS2 element, or one for all
 * @param stateErrorDeg what each MS1 state adds to its told phase, or none
 * @param stateLossDb what each MS1 state adds to its told loss, or none
 */
record LayerSettings(
    int ms2Seed,
    double[] phaseDeg,
    double[] lossDb,
    OptionalDouble edgeDb,
    OptionalDouble footprintDb,
    OptionalDouble reflectionDb,
    OptionalDouble couplingDb,
    OptionalDouble mutualDb,
    double[] stateErrorDeg,
    double[] stateLossDb) {
  private static final double MAX_LOSS_DB = 100;

  static LayerSettings read(SettingsTable sim) {
    double[] lossDb = losses(sim, "ms2_loss_db", "[1.5]").orElse(new double[] {0});
    OptionalDouble mutualDb = sim.optionalNumber("ms1_mutual_db", -100, -6);
    OptionalDouble reflectionDb = sim.optionalNumber("ms2_reflection_db", -100, -6);
    if (reflectionDb.isPresent() && mutualDb.isEmpty()) {
      throw sim.problem(
          "ms2_reflection_db",
          "has no effect unless MS1 sends the reflection back; set ms1_mutual_db too");
    }
    return new LayerSettings(
        sim.integer("ms2_seed", 0, 0, Integer.MAX_VALUE),
        sim.numbers("ms2_phase_deg", -1).orElse(new double[0]),
        lossDb,
        sim.optionalNumber("ms2_edge_db", -100, 0),
        sim.optionalNumber("ms2_footprint_db", -100, 0),
        reflectionDb,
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

  void requireFitsMs1(GridSize ms1, int states, double pitchWavelengths) {
    requireOneEach("ms1_state_error_deg", stateErrorDeg, states);
    requireOneEach("ms1_state_loss_db", stateLossDb, states);
    mutualDb.ifPresent(db -> Multiport.requireFits(ms1, pitchWavelengths, db));
  }

  private static void requireOneEach(String key, double[] values, int states) {
    if (values.length != 0 && values.length != states) {
      throw new InputException(
          Text.format(
              "[sim] %s has %s, but MS1 has %d states; give one for each",
              key, Text.count(values.length, "number"), states));
    }
  }

  void requireFits(Geometry geometry) {
    int count = geometry.ms2().count();
    if (phaseDeg.length != 0 && phaseDeg.length != count) {
      throw wrongLength("ms2_phase_deg", phaseDeg.length, count, "");
    }
    if (lossDb.length != 1 && lossDb.length != count) {
      throw wrongLength("ms2_loss_db", lossDb.length, count, ", or one for all");
    }
  }

  private static InputException wrongLength(String key, int given, int count, String otherwise) {
    return new InputException(
        Text.format(
            "[sim] %s has %s, but MS2 has %s; give one for each%s",
            key, Text.count(given, "number"), Text.count(count, "element"), otherwise));
  }
}
