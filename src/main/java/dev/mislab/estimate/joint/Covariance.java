package dev.mislab.estimate.joint;

import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;

/** The covariance of a joint fit's unknowns, from the inverse of its normal matrix. */
public final class Covariance {
  /** The model has directions that change nothing, such as a scale moved from G to H. */
  private static final double RIDGE = 1e-9;

  private final SurfaceModel model;
  private final ComplexMatrix normal;
  private final double noiseVariance;

  /** A matrix whose Gram matrix is the inverse of the normal matrix. */
  private final ComplexMatrix root;

  public Covariance(LevenbergMarquardt.Information information, double noiseVariance) {
    model = information.model();
    normal = information.normal().information();
    // Eliminating the phases magnifies rounding where the data leaves the model open, until the
    // matrix is indefinite. No error bar is finite then.
    Optional<Cholesky> factor = Cholesky.ifSemidefinite(normal, RIDGE);
    this.noiseVariance = factor.isPresent() ? noiseVariance : Double.POSITIVE_INFINITY;
    root = factor.map(Cholesky::inverseFactor).orElseGet(() -> identity(normal.rows()));
  }

  /** The variance of each entry of the cascade, which errs by H dG + G dH. */
  public double[][] ofCascade() {
    int rx = model.g().rows();
    int elements = model.g().columns();
    ComplexMatrix columns = root.adjoint();
    double[][] variances = new double[rx * model.ht().rows()][elements];
    for (int p = 0; p < variances.length; p++) {
      for (int m = 0; m < elements; m++) {
        ComplexMatrix error = new ComplexMatrix(1, root.rows());
        Products.addRow(error, 0, model.ht().get(p / rx, m), columns, p % rx * elements + m);
        Products.addRow(error, 0, model.g().get(p % rx, m), columns, (rx + p / rx) * elements + m);
        variances[p][m] = noiseVariance * error.energy();
      }
    }
    return variances;
  }

  /** The variance of each value of a factor. It is infinite for one that no snapshot depends on. */
  public double[] of(Factor factor) {
    int count = factor.values().size();
    int first = firstUnknown(factor);
    double[] variances = of(factor, identity(count));
    Arrays.setAll(
        variances,
        i -> normal.re(first + i)[first + i] > 0 ? variances[i] : Double.POSITIVE_INFINITY);
    return variances;
  }

  /**
   * The variance of each row of {@code weights} times a factor's values. Directions that change no
   * snapshot are left out, by taking N^-1 N N^-1 for the inverse of the normal matrix N.
   */
  public double[] of(Factor factor, ComplexMatrix weights) {
    int first = firstUnknown(factor);
    ComplexMatrix own =
        root.adjoint().selectRows(IntStream.range(first, first + weights.columns()).toArray());
    ComplexMatrix rows = Products.times(Products.times(weights, own), root);
    ComplexMatrix weighted = Products.times(rows, normal);
    return IntStream.range(0, weights.rows())
        .mapToDouble(i -> noiseVariance * Math.abs(Products.inner(rows, weighted, i).re()))
        .toArray();
  }

  private static ComplexMatrix identity(int size) {
    return ComplexMatrix.of(size, size, (i, j) -> i == j ? Complex.ONE : Complex.ZERO);
  }

  private int firstUnknown(Factor factor) {
    return model.firstUnknown(
        model.factors().indexOf(model.factor(factor.getClass()).orElseThrow()));
  }
}
