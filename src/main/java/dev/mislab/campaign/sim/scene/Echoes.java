package dev.mislab.campaign.sim.scene;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Splits each entry of a matrix into Rayleigh paths with exponential delays. The paths of an entry
 * add up to its value at the carrier, so echoes change the channel only away from the carrier.
 */
final class Echoes {
  private static final int PATHS = 12;

  private final ComplexMatrix atCarrier;

  // Indexed by row, column and path.
  private final Complex[][][] gains;
  private final double[][][] delaysS;

  /**
   * Draws the paths.
   *
   * @param scattered the part of {@code atCarrier} that is echoes; the rest has no delay
   * @param scatteredPower the expected power of an entry of that part
   */
  Echoes(
      ComplexMatrix atCarrier,
      ComplexMatrix scattered,
      double scatteredPower,
      double delaySpreadS,
      SplittableRandom random) {
    this.atCarrier = atCarrier;
    gains = new Complex[atCarrier.rows()][atCarrier.columns()][];
    delaysS = new double[atCarrier.rows()][atCarrier.columns()][PATHS];
    for (int row = 0; row < atCarrier.rows(); row++) {
      for (int column = 0; column < atCarrier.columns(); column++) {
        gains[row][column] = pathsSummingTo(scattered.get(row, column), scatteredPower, random);
        Arrays.setAll(delaysS[row][column], p -> -delaySpreadS * Math.log1p(-random.nextDouble()));
      }
    }
  }

  /** An entry at a frequency this far above the carrier. */
  Complex at(int row, int column, double offsetHz) {
    Complex sum = atCarrier.get(row, column);
    for (int p = 0; p < PATHS; p++) {
      Complex turn = Complex.polar(1, -2 * Math.PI * offsetHz * delaysS[row][column][p]);
      sum = sum.plus(gains[row][column][p].times(turn.minus(Complex.ONE)));
    }
    return sum;
  }

  /** Every entry, with one more delay that all paths share. */
  ComplexMatrix delayed(double delayS, double offsetHz) {
    Complex turn = Complex.polar(1, -2 * Math.PI * offsetHz * delayS);
    return ComplexMatrix.of(
        atCarrier.rows(), atCarrier.columns(), (i, j) -> at(i, j, offsetHz).times(turn));
  }

  /** Independent Gaussians, given their sum: draw them freely, then share out what is missing. */
  private static Complex[] pathsSummingTo(Complex sum, double power, SplittableRandom random) {
    Complex[] free = new Complex[PATHS];
    Arrays.setAll(free, p -> Complex.gaussian(random).times(Math.sqrt(power / PATHS)));
    Complex missing = Arrays.stream(free).reduce(sum, Complex::minus).times(1.0 / PATHS);
    return Arrays.stream(free).map(missing::plus).toArray(Complex[]::new);
  }
}
