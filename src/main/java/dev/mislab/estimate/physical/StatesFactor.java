package dev.mislab.estimate.physical;

import dev.mislab.estimate.joint.Factor;
import dev.mislab.estimate.joint.Waves;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/**
 * What MS1's states really do, alike for all elements. A nominal value c of phase x becomes c plus
 * a sum of harmonics exp(j k x). That is any table of up to eight states, and a smooth curve for
 * more.
 *
 * @param basis one row an unknown: its weight on each harmonic
 */
record StatesFactor(ComplexMatrix basis, List<Complex> values) implements Factor {
  static final int HARMONICS = 8;
  private static final int LOWEST_HARMONIC = -3;

  /** The columns of the harmonics k, in the order 0, 2, -1, 3, -2, 4, -3, 1. */
  private static final int[] SMOOTHEST_FIRST = {3, 5, 2, 6, 1, 7, 0, 4};

  /** A harmonic with less than this part of its energy left is a sum of those before it. */
  private static final double DEPENDENT = 1e-4;

  /**
   * A table equal to the nominal one, free to change in the ways that these values can show. Its
   * changes are orthogonal to the nominal table, because a common scale belongs to the cascade. The
   * first unknown is a common offset, which a leakage absorbs.
   */
  static StatesFactor nominal(List<Complex> used) {
    // Each vector holds a function's values at the used states, and then its harmonics' weights.
    int count = used.size();
    List<ComplexMatrix> done = new ArrayList<>();
    List<ComplexMatrix> basis = new ArrayList<>();
    ComplexMatrix nominal =
        ComplexMatrix.of(1, count + HARMONICS, (row, i) -> i < count ? used.get(i) : Complex.ZERO);
    for (int harmonic : SMOOTHEST_FIRST) {
      ComplexMatrix vector =
          ComplexMatrix.of(
              1,
              count + HARMONICS,
              (row, i) ->
                  i < count
                      ? harmonic(used.get(i), harmonic)
                      : i - count == harmonic ? Complex.ONE : Complex.ZERO);
      if (addOrthogonal(vector, done, count)) {
        basis.add(done.get(done.size() - 1));
      }
      if (harmonic == SMOOTHEST_FIRST[0]) {
        addOrthogonal(nominal, done, count);
      }
    }
    return new StatesFactor(
        ComplexMatrix.of(basis.size(), HARMONICS, (j, k) -> basis.get(j).get(0, count + k)),
        Collections.nCopies(basis.size(), Complex.ZERO));
  }

  /** A table with the given weights of the harmonics, as one row. */
  static StatesFactor of(ComplexMatrix weights) {
    return new StatesFactor(weights, List.of(Complex.ONE));
  }

  /** The weight of each harmonic, as one row. */
  ComplexMatrix weights() {
    return Products.times(ComplexMatrix.of(1, values.size(), (row, j) -> values.get(j)), basis);
  }

  /** What unknown {@code j} adds to each nominal value. */
  ComplexMatrix change(int j, ComplexMatrix nominal) {
    return sum(basis.selectRows(new int[] {j}), nominal);
  }

  @Override
  public Factor withValues(List<Complex> others) {
    return new StatesFactor(basis, others);
  }

  @Override
  public ComplexMatrix applied(ComplexMatrix patterns) {
    return Products.plus(patterns, 1, sum(weights(), patterns));
  }

  @Override
  public List<Derivative> derivatives(Waves waves) {
    return IntStream.range(0, values.size())
        .mapToObj(j -> new Derivative(j, waves.forChangeOfStates(change(j, waves.patterns()))))
        .toList();
  }

  private static ComplexMatrix sum(ComplexMatrix weights, ComplexMatrix nominal) {
    ComplexMatrix sum = new ComplexMatrix(nominal.rows(), nominal.columns());
    double[] weightRe = weights.re(0);
    double[] weightIm = weights.im(0);
    for (int m = 0; m < sum.rows(); m++) {
      for (int i = 0; i < sum.columns(); i++) {
        // Horner's rule in the unit phasor, which is then turned back to the lowest harmonic.
        Complex unit = unit(nominal.get(m, i));
        double re = 0;
        double im = 0;
        for (int k = HARMONICS - 1; k >= 0; k--) {
          double next = re * unit.re() - im * unit.im() + weightRe[k];
          im = re * unit.im() + im * unit.re() + weightIm[k];
          re = next;
        }
        sum.set(m, i, new Complex(re, im).times(unit.times(unit).times(unit).conjugate()));
      }
    }
    return sum;
  }

  private static Complex harmonic(Complex nominal, int column) {
    return Complex.polar(1, (column + LOWEST_HARMONIC) * unit(nominal).phaseRad());
  }

  /** A state that passes nothing counts as phase 0. */
  private static Complex unit(Complex value) {
    return value.power() > 0 ? value.times(1 / Math.sqrt(value.power())) : Complex.ONE;
  }

  /** One step of Gram-Schmidt, judged on the first {@code count} entries. */
  private static boolean addOrthogonal(ComplexMatrix vector, List<ComplexMatrix> done, int count) {
    ComplexMatrix left = vector.copy();
    for (ComplexMatrix earlier : done) {
      Products.addRow(
          left,
          0,
          inner(earlier, left, count).times(-1 / inner(earlier, earlier, count).re()),
          earlier,
          0);
    }
    return inner(left, left, count).re() > DEPENDENT * inner(vector, vector, count).re()
        && done.add(left);
  }

  private static Complex inner(ComplexMatrix a, ComplexMatrix b, int count) {
    return IntStream.range(0, count)
        .mapToObj(i -> a.get(0, i).conjugate().times(b.get(0, i)))
        .reduce(Complex.ZERO, Complex::plus);
  }
}
