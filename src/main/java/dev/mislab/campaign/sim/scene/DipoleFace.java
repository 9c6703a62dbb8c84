package dev.mislab.campaign.sim.scene;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.GridSize;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.CommonOps_ZDRM;

/**
 * One face of MS1 as a grid of short dipoles a quarter of a wavelength above a ground plane.
 * Impedances are relative to that of one dipole alone, to which every port is matched.
 *
 * @param alongRows whether the dipoles lie along the rows of the grid, or along its columns
 */
record DipoleFace(double pitchWavelengths, boolean alongRows) {
  /** From a dipole to its image in the ground plane, in wavelengths. */
  private static final double IMAGE_DEPTH = 0.5;

  /** The radiation resistance over the ground plane, relative to that in free space. */
  private static final double OWN_RESISTANCE = 1 - inFreeSpace(0, IMAGE_DEPTH).re();

  /** The amplitude that passes to the nearest neighbour that couples most, to first order. */
  double strongestCoupling() {
    return Math.max(mutual(0, 1).magnitude(), mutual(1, 0).magnitude()) / 2;
  }

  /**
   * The scattering matrix (Z - I)(Z + I)^-1. Elements near the rim have fewer neighbours, so its
   * entries do not depend on the offset alone.
   *
   * @param share scales the mutual impedances; up to 1, the face stays passive
   */
  ComplexMatrix scattering(GridSize size, double share) {
    int across = size.columns();
    ComplexMatrix byOffset =
        ComplexMatrix.of(
            size.rows(),
            across,
            (i, j) -> i + j == 0 ? new Complex(2, 0) : mutual(i, j).times(share));
    ZMatrixRMaj loaded = new ZMatrixRMaj(size.count(), size.count());
    for (int m = 0; m < size.count(); m++) {
      for (int n = 0; n < size.count(); n++) {
        Complex z =
            byOffset.get(Math.abs(m / across - n / across), Math.abs(m % across - n % across));
        loaded.set(m, n, z.re(), z.im());
      }
    }
    ZMatrixRMaj inverse = new ZMatrixRMaj(size.count(), size.count());
    if (!CommonOps_ZDRM.invert(loaded, inverse)) {
      throw new IllegalStateException("a passive face with matched loads cannot be singular");
    }
    return ComplexMatrix.of(
        size.count(),
        size.count(),
        (m, n) ->
            new Complex((m == n ? 1 : 0) - 2 * inverse.getReal(m, n), -2 * inverse.getImag(m, n)));
  }

  /** The image cancels the direct wave more and more, so this falls with distance squared. */
  private Complex mutual(int rows, int columns) {
    double along = (alongRows ? columns : rows) * pitchWavelengths;
    double beside = (alongRows ? rows : columns) * pitchWavelengths;
    return inFreeSpace(along, beside)
        .minus(inFreeSpace(along, Math.hypot(beside, IMAGE_DEPTH)))
        .times(1 / OWN_RESISTANCE);
  }

  /** Of two parallel Hertzian dipoles, from their whole field, with offsets in wavelengths. */
  private static Complex inFreeSpace(double along, double beside) {
    double distance = Math.hypot(along, beside);
    double kr = 2 * Math.PI * distance;
    double cosSquared = along * along / (distance * distance);
    double near = 1 - 3 * cosSquared;
    return new Complex(near / (kr * kr), (1 - cosSquared) / kr - near / (kr * kr * kr))
        .times(Complex.polar(1.5, -kr));
  }
}
