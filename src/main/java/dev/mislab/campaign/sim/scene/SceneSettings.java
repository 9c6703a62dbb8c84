package dev.mislab.campaign.sim.scene;

import dev.mislab.model.Geometry;
import dev.mislab.model.SurfaceKind;
import dev.mislab.model.settings.SettingsTable;

/** The physics keys of the {@code [sim]} table. */
public record SceneSettings(
    double snrDb, Propagation.Room room, LayerSettings layers, Mistakes mistakes) {
  /** The signal-to-noise ratios that can be simulated run from minus to plus this. */
  public static final double SNR_LIMIT_DB = 300;

  public static SceneSettings read(SettingsTable sim) {
    return read(sim, SurfaceKind.TRANSMISSIVE);
  }

  public static SceneSettings read(SettingsTable sim, SurfaceKind kind) {
    return new SceneSettings(
        sim.number("snr_db", 10, -SNR_LIMIT_DB, SNR_LIMIT_DB),
        Propagation.Room.read(sim),
        LayerSettings.read(sim, kind),
        Mistakes.read(sim));
  }

  public SceneSettings withSnrDb(double db) {
    return new SceneSettings(db, room, layers, mistakes);
  }

  /** Refuses keys that name what this bench lacks, and coupling that its pitch does not allow. */
  public void requireFits(
      Geometry geometry, int states, double pitchMm, double carrierHz, int rx, int tx) {
    layers.requireFits(geometry, states, pitchMm / 1000 * carrierHz / Propagation.LIGHT_M_PER_S);
    mistakes.requireFits(geometry, rx, tx);
  }
}
