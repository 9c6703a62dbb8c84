package dev.mislab.estimate.uncertainty;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.als.Als;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.LayerKind;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Error bars by a parametric bootstrap: the fit's own prediction gets fresh noise and is fitted
 * again. It serves where the Fisher information is too large to invert, as it is for a free D.
 */
public final class Bootstrap {
  private static final int MOST_DRAWS = 32;
  private static final int FEWEST_DRAWS = 4;

  /** The complex multiplications that all draws together may spend. */
  private static final double BUDGET = 1.5e9;

  /** A sweep takes as long as about this many times M^3 of them. */
  private static final double SWEEP_COST = 8;

  private Bootstrap() {}

  public static Variances variances(
      Observations data, Fit found, double noiseVariance, FitOptions options) {
    LayerKind layer = found.model().layer();
    Fit fit = layer.denoised(data, found, options.roomTerms());
    ComplexMatrix clean = data.predict(fit);
    ComplexMatrix cascade = fit.cascade();
    double[] columns = new double[data.elements()];
    double[] theta = new double[fit.layer().theta().size()];
    int draws = 0;
    for (double spent = 0;
        draws < FEWEST_DRAWS || (draws < MOST_DRAWS && spent < BUDGET);
        draws++) {
      SplittableRandom random = Seeds.stream(options.seed(), "resampling", draws);
      ComplexMatrix noise =
          ComplexMatrix.of(clean.rows(), clean.columns(), (s, i) -> Complex.gaussian(random));
      Observations drawn = data.withValues(Products.plus(clean, Math.sqrt(noiseVariance), noise));
      Fit again = layer.anchored(drawn, Als.refine(drawn, fit), false, options.roomTerms());
      double[] errors = Products.plus(again.cascade(), -1, cascade).columnEnergies();
      Arrays.setAll(columns, m -> columns[m] + errors[m]);
      Arrays.setAll(
          theta,
          n -> theta[n] + again.layer().theta().get(n).minus(fit.layer().theta().get(n)).power());
      spent +=
          data.entries() * data.elements()
              + SWEEP_COST * Math.pow(data.elements(), 3) * again.errors().size();
    }
    double[] secondOrder = layer.secondOrderErrors(data, found, options.roomTerms());
    for (int m = 0; m < columns.length; m++) {
      columns[m] = columns[m] / draws + secondOrder[m];
    }
    // One fewer, so that bars from few draws still cover at about their stated rate.
    for (int n = 0; n < theta.length; n++) {
      theta[n] /= draws - 1;
    }
    if (layer.isGiven()) {
      Arrays.fill(theta, Double.NaN);
    }
    return new Variances(spread(fit, columns), theta);
  }

  /**
   * Divides each column's variance among its entries, in the proportions that white noise has after
   * a rank-one fit. With few draws, that is steadier than each entry's own sample variance.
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
