package dev.mislab.estimate;

import dev.mislab.base.Seeds;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Error bars by a parametric bootstrap: the fit's own prediction gets fresh noise and is fitted
 * again. It serves where the Fisher information is too large to invert, as it is for a free D.
 */
final class Resampling {
  private static final int MOST_DRAWS = 32;
  private static final int FEWEST_DRAWS = 4;

  /** The complex multiplications that all draws together may spend on contracting Y. */
  private static final double BUDGET = 1.5e9;

  private Resampling() {}

  static Variances variances(Observations data, Fit fit, double noiseVariance, FitOptions options) {
    double cost = data.entries() * data.elements();
    int draws = (int) Math.max(FEWEST_DRAWS, Math.min(MOST_DRAWS, BUDGET / cost));
    ComplexMatrix clean = data.predict(fit);
    ComplexMatrix cascade = fit.cascade();
    double[] columns = new double[data.elements()];
    double[] theta = new double[data.footprint().taps()];
    for (int draw = 0; draw < draws; draw++) {
      SplittableRandom random = Seeds.stream(options.seed(), "resampling", draw);
      ComplexMatrix noise =
          ComplexMatrix.of(clean.rows(), clean.columns(), (s, i) -> Complex.gaussian(random));
      Observations drawn = data.withValues(Products.plus(clean, Math.sqrt(noiseVariance), noise));
      Fit again = Anchoring.settleAgain(drawn, Als.refine(drawn, fit), options.roomTerms());
      double[] errors = Products.plus(again.cascade(), -1, cascade).columnEnergies();
      Arrays.setAll(columns, m -> columns[m] + errors[m] / draws);
      // One fewer, so that bars from few draws still cover at about their stated rate.
      Arrays.setAll(
          theta,
          n ->
              theta[n]
                  + again.layer().theta().get(n).minus(fit.layer().theta().get(n)).power()
                      / (draws - 1));
    }
    if (fit.model().response() == Method.BALS) {
      Arrays.fill(theta, Double.NaN);
    }
    return new Variances(spread(fit, columns), theta);
  }

  /**
   * Shares each column's variance among its entries as noise projected on a rank-one matrix is
   * shared, which is steadier than the scatter of one entry over few draws.
   */
  private static double[][] spread(Fit fit, double[] columns) {
    int rx = fit.g().rows();
    int tx = fit.ht().rows();
    double[] gEnergy = fit.g().columnEnergies();
    double[] hEnergy = fit.ht().columnEnergies();
    double[][] variances = new double[rx * tx][columns.length];
    for (int p = 0; p < variances.length; p++) {
      for (int m = 0; m < columns.length; m++) {
        double g = gEnergy[m] > 0 ? fit.g().get(p % rx, m).power() / gEnergy[m] : 1.0 / rx;
        double h = hEnergy[m] > 0 ? fit.ht().get(p / rx, m).power() / hEnergy[m] : 1.0 / tx;
        variances[p][m] = columns[m] * (g + h - g * h) / (rx + tx - 1);
      }
    }
    return variances;
  }
}
