package dev.mislab.model.signal;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.math3.transform.DftNormalization;
import org.apache.commons.math3.transform.FastFourierTransformer;
import org.apache.commons.math3.transform.TransformType;

/**
 * A weighted sum of terms |sum over k of z[k] exp(j k angle)|^2, as a function of the angle. With k
 * a tone its peak is a delay, and with k a frame it is a carrier offset. It is kept as the
 * autocorrelation of z, so terms add cheaply and every angle is exact.
 */
final class Periodogram {
  record Peak(double angleRad, double value) {}

  private record Taylor(double value, double slope, double curvature) {}

  private static final int NEWTON_STEPS = 5;
  private static final double SETTLED = 1e-5;

  /** Up to this span, an autocorrelation is quicker without Fourier transforms. */
  private static final int LONGEST_DIRECT = 48;

  private static final int[] EVERY_PLACE = IntStream.range(0, LONGEST_DIRECT).toArray();

  private final double[] lagRe;
  private final double[] lagIm;

  /** An empty sum, for terms whose k differ by less than {@code span}. */
  Periodogram(int span) {
    lagRe = new double[span];
    lagIm = new double[span];
  }

  /**
   * Adds a term whose z stands at rising positions {@code k}, and in the arrays at {@code from}.
   */
  void addSparse(int[] k, double[] re, double[] im, int from, double weight) {
    for (int high = 0; high < k.length; high++) {
      double highRe = weight * re[from + high];
      double highIm = weight * im[from + high];
      for (int low = 0; low <= high; low++) {
        lagRe[k[high] - k[low]] += highRe * re[from + low] + highIm * im[from + low];
        lagIm[k[high] - k[low]] += highIm * re[from + low] - highRe * im[from + low];
      }
    }
  }

  /** Adds a term with a z at every k: that at {@code column} of each of the rows. */
  void addColumn(ComplexMatrix rows, int column, double weight) {
    boolean direct = lagRe.length <= LONGEST_DIRECT;
    double[] re = new double[direct ? lagRe.length : gridLength()];
    double[] im = new double[re.length];
    for (int k = 0; k < lagRe.length; k++) {
      re[k] = rows.re(k)[column];
      im[k] = rows.im(k)[column];
    }
    if (direct) {
      addSparse(Arrays.copyOf(EVERY_PLACE, re.length), re, im, 0, weight);
      return;
    }
    fourier(re, im, TransformType.FORWARD);
    for (int i = 0; i < re.length; i++) {
      re[i] = weight * (re[i] * re[i] + im[i] * im[i]);
      im[i] = 0;
    }
    fourier(re, im, TransformType.INVERSE);
    for (int lag = 0; lag < lagRe.length; lag++) {
      lagRe[lag] += re[lag];
      lagIm[lag] += im[lag];
    }
  }

  /** Adds another sum, moved so that what it has at {@code originRad} comes to lie at 0. */
  void addFrom(Periodogram other, double originRad) {
    Complex step = Complex.polar(1, originRad);
    Complex turn = Complex.ONE;
    for (int lag = 0; lag < lagRe.length; lag++, turn = turn.times(step)) {
      Complex moved = new Complex(other.lagRe[lag], other.lagIm[lag]).times(turn);
      lagRe[lag] += moved.re();
      lagIm[lag] += moved.im();
    }
  }

  /** In place, of a length that is a power of two. The inverse divides by the length. */
  static void fourier(double[] re, double[] im, TransformType type) {
    FastFourierTransformer.transformInPlace(
        new double[][] {re, im}, DftNormalization.STANDARD, type);
  }

  double at(double angleRad) {
    return expand(angleRad).value();
  }

  /** The highest peak, at an angle within about half a turn of 0. */
  Peak peak() {
    double start = Math.IEEEremainder(bestGridPoint() * 2 * Math.PI / gridLength(), 2 * Math.PI);
    double angle = climb(start, 0, 0);
    return new Peak(angle, at(angle));
  }

  /**
   * The most probable angle, given a normal prior. The sum is a log-likelihood, and a peak that is
   * {@link Thresholds#ONE_PARAMETER} higher wins however far away it is.
   */
  Peak peakNear(Track.Guess prior) {
    double stiffness = 1 / (prior.deviation() * prior.deviation());
    Peak highest = peak();
    double away = Math.IEEEremainder(highest.angleRad() - prior.value(), 2 * Math.PI);
    double bestScore = highest.value() - Thresholds.ONE_PARAMETER;
    double bestAngle = highest.angleRad();
    for (double start : new double[] {0, away}) {
      double angle = climb(prior.value() + start, prior.value(), stiffness);
      double score = at(angle) - stiffness * Math.pow(angle - prior.value(), 2) / 2;
      if (score > bestScore) {
        bestScore = score;
        bestAngle = angle;
      }
    }
    return new Peak(bestAngle, at(bestAngle));
  }

  /** Newton's method on the sum, less a parabola that pulls toward an angle. */
  private double climb(double startRad, double towardRad, double stiffness) {
    double spacing = 2 * Math.PI / gridLength();
    double angle = startRad;
    for (int i = 0; i < NEWTON_STEPS; i++) {
      Taylor here = expand(angle);
      double bend = stiffness - Math.min(0, here.curvature());
      double step = bend > 0 ? (here.slope() - stiffness * (angle - towardRad)) / bend : 0;
      angle += Math.max(-spacing / 2, Math.min(spacing / 2, step));
      // Newton's next step would be about the square of this one.
      if (Math.abs(step) < SETTLED * spacing) {
        break;
      }
    }
    return angle;
  }

  private int gridLength() {
    return Integer.highestOneBit(4 * lagRe.length - 1);
  }

  private int bestGridPoint() {
    double[] re = Arrays.copyOf(lagRe, gridLength());
    double[] im = Arrays.copyOf(lagIm, gridLength());
    fourier(re, im, TransformType.INVERSE);
    int best = 0;
    for (int i = 1; i < re.length; i++) {
      best = re[i] > re[best] ? i : best;
    }
    return best;
  }

  private Taylor expand(double angleRad) {
    double stepRe = Math.cos(angleRad);
    double stepIm = Math.sin(angleRad);
    double turnRe = stepRe;
    double turnIm = stepIm;
    double value = lagRe[0];
    double slope = 0;
    double curvature = 0;
    for (int lag = 1; lag < lagRe.length; lag++) {
      double re = 2 * (lagRe[lag] * turnRe - lagIm[lag] * turnIm);
      double im = 2 * (lagRe[lag] * turnIm + lagIm[lag] * turnRe);
      value += re;
      slope -= lag * im;
      curvature -= re * lag * lag;
      double nextRe = turnRe * stepRe - turnIm * stepIm;
      turnIm = turnRe * stepIm + turnIm * stepRe;
      turnRe = nextRe;
    }
    return new Taylor(value, slope, curvature);
  }
}
