package dev.mislab.campaign.sim.scene;

import dev.mislab.base.Seeds;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.GridSize;
import dev.mislab.model.settings.SettingsTable;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.function.DoubleFunction;

/** The channel between MS1 and an antenna array on one side of it. */
record Propagation(Room room, GridSize ms1, double pitchM, double wavelengthM) {
  static final double LIGHT_M_PER_S = 299_792_458;

  private static final double MAX_AZIMUTH_RAD = Math.toRadians(40);
  private static final double MAX_ELEVATION_RAD = Math.toRadians(15);

  /** Antennas x M, with entries of mean power 1. */
  ComplexMatrix draw(int antennas, long seed, String side) {
    return withSight(scattered(antennas, seed, side), seed, side, 0);
  }

  /** {@link #draw} at any offset from the carrier, with the whole delay of every path. */
  DoubleFunction<ComplexMatrix> overBand(int antennas, long seed, String side) {
    ComplexMatrix scattered = scattered(antennas, seed, side);
    Echoes echoes = echoesOf(scattered, scattered, seed, side);
    return offsetHz -> withSight(echoes.delayed(flightS(), offsetHz), seed, side, offsetHz);
  }

  /** The time from an antenna array to the surface. */
  double flightS() {
    return room.distanceM() / LIGHT_M_PER_S;
  }

  /** The paths that make up {@link #draw}. The line of sight has no delay. */
  Echoes echoes(int antennas, long seed, String side) {
    return echoesOf(draw(antennas, seed, side), scattered(antennas, seed, side), seed, side);
  }

  private Echoes echoesOf(ComplexMatrix whole, ComplexMatrix scattered, long seed, String side) {
    SplittableRandom random = Seeds.stream(seed, side + " echoes");
    return new Echoes(whole, scattered, 1 - directShare(), room.delaySpreadS(), random);
  }

  private ComplexMatrix withSight(
      ComplexMatrix scattered, long seed, String side, double offsetHz) {
    int antennas = scattered.rows();
    ComplexMatrix sight = lineOfSight(antennas, Seeds.stream(seed, side + " direction"), offsetHz);
    double sightGain = Math.sqrt(directShare() * antennas * ms1.count() / sight.energy());
    return ComplexMatrix.of(
        antennas,
        ms1.count(),
        (a, m) -> sight.get(a, m).times(sightGain).plus(scattered.get(a, m)));
  }

  private double directShare() {
    return switch (room.channel()) {
      case RAYLEIGH -> 0;
      case LOS -> 1;
      case RICIAN -> 1 / (1 + Decibels.toPowerRatio(-room.ricianKDb()));
    };
  }

  private ComplexMatrix scattered(int antennas, long seed, String side) {
    double gain = Math.sqrt(1 - directShare());
    SplittableRandom random = Seeds.stream(seed, side + " scattering");
    return ComplexMatrix.of(antennas, ms1.count(), (a, m) -> Complex.gaussian(random).times(gain));
  }

  /** Spherical waves to a level line of antennas, half a wavelength apart, that faces MS1. */
  private ComplexMatrix lineOfSight(int antennas, SplittableRandom random, double offsetHz) {
    double azimuth = random.nextDouble(-MAX_AZIMUTH_RAD, MAX_AZIMUTH_RAD);
    double elevation = random.nextDouble(-MAX_ELEVATION_RAD, MAX_ELEVATION_RAD);
    double levelM = room.distanceM() * Math.cos(elevation);
    double heightM = room.distanceM() * Math.sin(elevation);
    double sin = Math.sin(azimuth);
    double cos = Math.cos(azimuth);
    return ComplexMatrix.of(
        antennas,
        ms1.count(),
        (a, m) -> {
          double alongM = fromCentre(a, antennas) * wavelengthM / 2;
          int row = m / ms1.columns();
          double x = levelM * sin + alongM * cos;
          x -= fromCentre(m % ms1.columns(), ms1.columns()) * pitchM;
          double y = heightM - fromCentre(row, ms1.rows()) * pitchM;
          double z = levelM * cos - alongM * sin;
          double pathM = Math.sqrt(x * x + y * y + z * z);
          double turnRad = -2 * Math.PI * offsetHz * pathM / LIGHT_M_PER_S;
          return Complex.polar(1 / pathM, turnRad - 2 * Math.PI * pathM / wavelengthM);
        });
  }

  private static double fromCentre(int index, int count) {
    return index - (count - 1) / 2.0;
  }

  /**
   * How the wave gets to and from the surface, and around it.
   *
   * @param driftDeg the standard deviation of the phase step from one position to the next
   * @param snapshotPhaseDeg the standard deviation of a phase that is new in each snapshot
   * @param leakageDb the power of the path around the surface, over that of the path through it
   * @param delaySpreadS the rms delay spread of each entry of G, H and the leakage
   */
  record Room(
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

    static Room read(SettingsTable sim) {
      return new Room(
          sim.choice("channel", Channel.RAYLEIGH),
          sim.number("rician_k_db", 10, -60, 60),
          sim.number("distance_m", 1.5, 0.01, 10_000),
          sim.number("drift_deg", 0, 0, 180),
          sim.optionalNumber("snapshot_phase_deg", 0, 180).orElse(0),
          sim.optionalNumber("leakage_db", -100, 60),
          1e-9 * sim.number("delay_spread_ns", 0, 0, 1e6));
    }
  }
}
