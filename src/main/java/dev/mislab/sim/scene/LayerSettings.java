package dev.mislab.sim.scene;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.format.SettingsTable;
import dev.mislab.model.Geometry;
import java.util.Arrays;
import java.util.OptionalDouble;

/**
 * What the two layers are made of.
 *
 * @param ms2Seed draws MS2 apart from the room; 0 leaves it to the campaign's seed
 * @param phaseDeg one for each MS2 element, or none to draw them
 * @param lossDb one for each MS2 element, or one for all
 */
record LayerSettings(
    int ms2Seed,
    double[] phaseDeg,
    double[] lossDb,
    OptionalDouble edgeDb,
    OptionalDouble couplingDb) {
  private static final double MAX_LOSS_DB = 100;

  static LayerSettings read(SettingsTable sim) {
    double[] lossDb = sim.numbers("ms2_loss_db", -1).orElse(new double[] {0});
    if (Arrays.stream(lossDb).anyMatch(db -> db < 0 || db > MAX_LOSS_DB)) {
      throw sim.problem("ms2_loss_db", "must hold losses from 0 to 100 dB, as in [1.5]");
    }
    return new LayerSettings(
        sim.integer("ms2_seed", 0, 0, Integer.MAX_VALUE),
        sim.numbers("ms2_phase_deg", -1).orElse(new double[0]),
        lossDb,
        sim.optionalNumber("ms2_edge_db", -100, 0),
        sim.optionalNumber("ms1_coupling_db", -100, 0));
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
