package dev.mislab.estimate;

import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.List;

/** Counts how often the truth lies within the 95% circle of an error bar. */
final class Coverage {
  /** A circular Gaussian error exceeds k standard deviations with probability exp(-k^2). */
  private static final double RADIUS = Math.sqrt(-Math.log(0.05));

  private final int[] cascade = new int[2];
  private final int[] theta = new int[2];

  void add(Estimate estimate, ComplexMatrix trueCascade, List<Complex> trueTheta) {
    ComplexMatrix found = estimate.cascade();
    double[][] std = estimate.cascadeStd();
    for (int p = 0; p < found.rows(); p++) {
      for (int m = 0; m < found.columns(); m++) {
        count(cascade, found.get(p, m), trueCascade.get(p, m), std[p][m]);
      }
    }
    for (int n = 0; n < trueTheta.size(); n++) {
      count(theta, estimate.theta().get(n), trueTheta.get(n), estimate.thetaStd()[n]);
    }
  }

  double ofCascade() {
    return 100.0 * cascade[1] / (cascade[0] + cascade[1]);
  }

  double ofTheta() {
    return 100.0 * theta[1] / (theta[0] + theta[1]);
  }

  @Override
  public String toString() {
    return Text.format("cascade %.1f%%, theta %.1f%%", ofCascade(), ofTheta());
  }

  private static void count(int[] tally, Complex found, Complex truth, double std) {
    tally[found.minus(truth).magnitude() <= RADIUS * std ? 1 : 0]++;
  }
}
