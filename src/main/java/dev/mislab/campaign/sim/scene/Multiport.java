package dev.mislab.campaign.sim.scene;

import dev.mislab.base.InputException;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.GridSize;
import java.util.Optional;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.CommonOps_ZDRM;

/**
 * MS1 as a network: two faces of crossed dipoles, joined by one reciprocal phase shifter for each
 * element. What one face reflects passes back through the shifters, and the other reflects it
 * again. A reflective surface has one face, and the shifters are its elements' loads.
 */
final class Multiport {
  /** The matrices are dense, so the work for a snapshot grows with the square of this. */
  private static final int MOST_ELEMENTS = 1024;

  private static final int MOST_ROUND_TRIPS = 100;

  /** The power of the last round trip that is added, over that of the first pass. */
  private static final double NEGLIGIBLE = 1e-16;

  // Scattering matrices. Reciprocity makes them symmetric, so they may multiply rows.
  private final Optional<ComplexMatrix> input;
  private final ComplexMatrix output;

  Multiport(GridSize size, double pitchWavelengths, double mutualDb) {
    double share = Math.sqrt(Decibels.toPowerRatio(mutualDb - strongestDb(pitchWavelengths)));
    input = Optional.of(new DipoleFace(pitchWavelengths, true).scattering(size, share));
    output = new DipoleFace(pitchWavelengths, false).scattering(size, share);
  }

  private Multiport(Optional<ComplexMatrix> input, ComplexMatrix output) {
    this.input = input;
    this.output = output;
  }

  Multiport reflective() {
    return new Multiport(Optional.empty(), output);
  }

  /** With more scattering in front of the output face. */
  Multiport plus(ComplexMatrix scattering) {
    return new Multiport(input, Products.plus(output, 1, scattering));
  }

  static void requireFits(GridSize size, double pitchWavelengths, double mutualDb) {
    if (size.count() > MOST_ELEMENTS) {
      throw InputException.of(
          "[sim] ms1_mutual_db can be simulated for up to %d elements, but MS1 has %d; remove the key",
          MOST_ELEMENTS, size.count());
    }
    double mostDb = strongestDb(pitchWavelengths);
    if (mutualDb > mostDb) {
      throw InputException.of(
          "[sim] ms1_mutual_db is %s, which is more than passive dipoles %.2f wavelengths apart can couple; use %.1f or less",
          mutualDb, pitchWavelengths, Math.floor(10 * mostDb) / 10);
    }
  }

  private static double strongestDb(double pitchWavelengths) {
    return 2 * Decibels.of(new DipoleFace(pitchWavelengths, true).strongestCoupling());
  }

  /**
   * The waves that reach the output face after all reflections, with one row for each source.
   *
   * @param firstPass those waves before any reflection
   * @param shifters one row with the transmission of each phase shifter
   * @param reflection what MS2 adds to each element's own reflection at the output face
   */
  ComplexMatrix solve(ComplexMatrix firstPass, ComplexMatrix shifters, Patch reflection) {
    ComplexMatrix sum = firstPass;
    ComplexMatrix echo = firstPass;
    double negligible = NEGLIGIBLE * firstPass.energy();
    for (int trip = 0; trip < MOST_ROUND_TRIPS; trip++) {
      echo = roundTrip(echo, shifters, reflection);
      sum = Products.plus(sum, 1, echo);
      if (echo.energy() <= negligible) {
        return sum;
      }
    }
    return solveDirectly(firstPass, shifters, reflection);
  }

  /** For patterns that make the faces resonate, so that the echoes die slowly. */
  ComplexMatrix solveDirectly(ComplexMatrix firstPass, ComplexMatrix shifters, Patch reflection) {
    int size = firstPass.columns();
    ComplexMatrix identity =
        ComplexMatrix.of(size, size, (m, n) -> m == n ? Complex.ONE : Complex.ZERO);
    ComplexMatrix system = Products.plus(identity, -1, roundTrip(identity, shifters, reflection));
    ZMatrixRMaj waves = new ZMatrixRMaj(size, firstPass.rows());
    if (!CommonOps_ZDRM.solve(transposed(system), transposed(firstPass), waves)) {
      throw new IllegalStateException("the simulated surface resonates without loss");
    }
    return ComplexMatrix.of(
        firstPass.rows(), size, (t, m) -> new Complex(waves.getReal(m, t), waves.getImag(m, t)));
  }

  private ComplexMatrix roundTrip(ComplexMatrix waves, ComplexMatrix shifters, Patch reflection) {
    ComplexMatrix back = Products.times(waves, output);
    for (int row = 0; row < waves.rows(); row++) {
      for (int i = 0; i < reflection.elements().length; i++) {
        int m = reflection.elements()[i];
        back.add(row, m, waves.get(row, m).times(reflection.values()[i]));
      }
    }
    ComplexMatrix shifted = Products.khatriRao(back, shifters);
    return input
        .map(face -> Products.khatriRao(Products.times(shifted, face), shifters))
        .orElse(shifted);
  }

  private static ZMatrixRMaj transposed(ComplexMatrix a) {
    ZMatrixRMaj dense = new ZMatrixRMaj(a.columns(), a.rows());
    for (int row = 0; row < a.rows(); row++) {
      for (int column = 0; column < a.columns(); column++) {
        dense.set(column, row, a.re(row)[column], a.im(row)[column]);
      }
    }
    return dense;
  }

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
      // The matrix is symmetric, so it is its own transpose.
      ZMatrixRMaj loaded =
          transposed(
              ComplexMatrix.of(
                  size.count(),
                  size.count(),
                  (m, n) ->
                      byOffset.get(
                          Math.abs(m / across - n / across), Math.abs(m % across - n % across))));
      ZMatrixRMaj inverse = new ZMatrixRMaj(size.count(), size.count());
      if (!CommonOps_ZDRM.invert(loaded, inverse)) {
        throw new IllegalStateException("a passive face with matched loads cannot be singular");
      }
      return ComplexMatrix.of(
          size.count(),
          size.count(),
          (m, n) ->
              new Complex(
                  (m == n ? 1 : 0) - 2 * inverse.getReal(m, n), -2 * inverse.getImag(m, n)));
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
}
