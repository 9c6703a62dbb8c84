package dev.mislab.campaign.sim.scene;

import dev.mislab.model.settings.SettingsTable;
import java.util.OptionalDouble;

/**
 * How the wave gets to and from the surface, and around it.
 *
 * @param driftDeg the standard deviation of the phase step from one position to the next
 * @param snapshotPhaseDeg the standard deviation of a phase that is new in each snapshot
 * @param leakageDb the power of the path around the surface, over that of the path through it
 * @param delaySpreadS the rms delay spread of each entry of G, H and the leakage
 */
record RoomSettings(
    Channel channel,
    double ricianKDb,
    double distanceM,
    double driftDeg,
    double snapshotPhaseDeg,
    OptionalDouble leakageDb,
    double delaySpreadS) {
  enum Channel {
    RAYLEIGH,
    LOS,
    RICIAN
  }

  static RoomSettings read(SettingsTable sim) {
    return new RoomSettings(
        sim.choice("channel", Channel.RAYLEIGH),
        sim.number("rician_k_db", 10, -60, 60),
        sim.number("distance_m", 1.5, 0.01, 10_000),
        sim.number("drift_deg", 0, 0, 180),
        sim.optionalNumber("snapshot_phase_deg", 0, 180).orElse(0),
        sim.optionalNumber("leakage_db", -100, 60),
        1e-9 * sim.number("delay_spread_ns", 0, 0, 1e6));
  }
}
