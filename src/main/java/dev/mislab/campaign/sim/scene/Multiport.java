package dev.mislab.campaign.sim.scene;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.GridSize;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.CommonOps_ZDRM;

/**
 * MS1 as a network: two faces of crossed dipoles, joined by one reciprocal phase shifter for each
 * element. What one face reflects passes back through the shifters, and the other reflects it
 * again.
 */
final class Multiport {
  /** The matrices are dense, so the work for a snapshot grows with the square of this. */
  private static final int MOST_ELEMENTS = 1024;

  private static final int MOST_ROUND_TRIPS = 100;

  /** The power of the last round trip that is added, over that of the first pass. */
  private static final double NEGLIGIBLE = 1e-16;

  // Scattering matrices. Reciprocity makes them symmetric, so they may multiply rows.
  private final ComplexMatrix input;
  private final ComplexMatrix output;

  Multiport(GridSize size, double pitchWavelengths, double mutualDb) {
    double share = Math.sqrt(Decibels.toPowerRatio(mutualDb - strongestDb(pitchWavelengths)));
    input = new DipoleFace(pitchWavelengths, true).scattering(size, share);
    output = new DipoleFace(pitchWavelengths, false).scattering(size, share);
  }

  static void requireFits(GridSize size, double pitchWavelengths, double mutualDb) {
    if (size.count() > MOST_ELEMENTS) {
      throw new InputException(
          Text.format(
              "[sim] ms1_mutual_db can be simulated for up to %d elements, but MS1 has %d; remove the key",
              MOST_ELEMENTS, size.count()));
    }
    double mostDb = strongestDb(pitchWavelengths);
    if (mutualDb > mostDb) {
      throw new InputException(
          Text.format(
              "[sim] ms1_mutual_db is %s, which is more than passive dipoles %.2f wavelengths apart can couple; use %.1f or less",
              mutualDb, pitchWavelengths, Math.floor(10 * mostDb) / 10));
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
    return Products.khatriRao(Products.times(Products.khatriRao(back, shifters), input), shifters);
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
}
