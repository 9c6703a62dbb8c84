package dev.mislab.model;

/**
 * A direction from the centre of MS1, as a unit vector's parts along the surface.
 *
 * @param across toward the last column
 * @param up toward row 1
 */
public record Beam(double across, double up) {
  private static final double LIGHT_MM_PER_S = 299_792_458e3;

  public static Beam toward(double azimuthDeg, double elevationDeg) {
    double elevation = Math.toRadians(elevationDeg);
    return new Beam(
        Math.sin(Math.toRadians(azimuthDeg)) * Math.cos(elevation), Math.sin(elevation));
  }

  /** The states that turn a plane wave from {@code feed} into this beam. MS2 is not allowed for. */
  public int[] states(Beam feed, GridSize ms1, double pitchMm, double carrierHz, StateTable table) {
    double radPerPitch = 2 * Math.PI * pitchMm * carrierHz / LIGHT_MM_PER_S;
    int[] states = new int[ms1.count()];
    for (int m = 0; m < states.length; m++) {
      int row = m / ms1.columns();
      // An element that is nearer to both ends must delay its wave by as much.
      double nearer = (m % ms1.columns()) * (across + feed.across) - row * (up + feed.up);
      states[m] = table.nearest(m, -radPerPitch * nearer);
    }
    return states;
  }
}
