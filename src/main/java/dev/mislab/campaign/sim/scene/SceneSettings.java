package dev.mislab.campaign.sim.scene;

import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.settings.SettingsTable;

/** The physics keys of the {@code [sim]} table. */
public final class SceneSettings {
  /** The signal-to-noise ratios that can be simulated run from minus to plus this. */
  public static final double SNR_LIMIT_DB = 300;

  private final double snrDb;
  final RoomSettings room;
  final LayerSettings layers;
  final Mistakes mistakes;

  private SceneSettings(double snrDb, RoomSettings room, LayerSettings layers, Mistakes mistakes) {
    this.snrDb = snrDb;
    this.room = room;
    this.layers = layers;
    this.mistakes = mistakes;
  }

  public static SceneSettings read(SettingsTable sim) {
    return new SceneSettings(
        sim.number("snr_db", 10, -SNR_LIMIT_DB, SNR_LIMIT_DB),
        RoomSettings.read(sim),
        LayerSettings.read(sim),
        Mistakes.read(sim));
  }

  public double snrDb() {
    return snrDb;
  }

  public SceneSettings withSnrDb(double db) {
    return new SceneSettings(db, room, layers, mistakes);
  }

  /** Refuses keys that name elements, antennas or positions which this bench does not have. */
  public void requireFits(Geometry geometry, int rx, int tx) {
    layers.requireFits(geometry);
    mistakes.requireFits(geometry, rx, tx);
  }

  /** Refuses states that MS1 does not have, and coupling that its pitch does not allow. */
  public void requireFitsMs1(GridSize ms1, int states, double pitchMm, double carrierHz) {
    layers.requireFitsMs1(ms1, states, pitchMm / 1000 * carrierHz / Propagation.LIGHT_M_PER_S);
  }
}
