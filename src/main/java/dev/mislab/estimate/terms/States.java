package dev.mislab.estimate.terms;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Jacobian;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.model.Variances;
import dev.mislab.estimate.model.Waves;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.GridSize;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * MS1's states differ from those that the controller was told of, alike for all elements. A nominal
 * value c of phase x becomes c plus a sum of harmonics exp(j k x). That is any table of up to eight
 * states, and a smooth curve for more.
 *
 * @param basis one row an unknown: its weight on each harmonic
 * @param values one row
 */
record States(ComplexMatrix basis, ComplexMatrix values) implements Term {
  private static final int HARMONICS = 8;
  private static final int LOWEST_HARMONIC = -3;
  private static final String WEIGHTS = "state_harmonics";

  static final States ABSENT = new States(new ComplexMatrix(0, HARMONICS), new ComplexMatrix(1, 0));

  /** The harmonics after the constant, from the smoothest. The nominal table is mostly the last. */
  private static final int[] SMOOTHEST_FIRST = {2, -1, 3, -2, 4, -3, 1};

  /** A harmonic with less than this part of its energy left is a sum of those before it. */
  private static final double DEPENDENT = 1e-4;

  /**
   * States that are off by less than this part of their amplitude, or a degree, earn only a note.
   */
  private static final double NOTABLE = 0.017;

  /** Patterns with more distinct values than this are reported by a sample of them. */
  private static final int MOST_STATES = 256;

  @Override
  public String key() {
    return "states";
  }

  @Override
  public Term withValues(ComplexMatrix others) {
    return new States(basis, others);
  }

  @Override
  public ComplexMatrix applied(ComplexMatrix patterns) {
    return Products.plus(patterns, 1, sum(Products.times(values, basis), 0, patterns));
  }

  /** Between two faces, a bouncing wave passes each phase shifter both ways. */
  @Override
  public List<Jacobian.Slope> slopes(Jacobian at) {
    int[] all = IntStream.range(0, at.model().elements()).toArray();
    List<Jacobian.Slope> slopes = new ArrayList<>();
    for (int j = 0; j < size(); j++) {
      ComplexMatrix change = at.forEachTransmitter(sum(basis, j, at.batch().c()));
      ComplexMatrix outward = Products.elementwise(change, at.forward().incident());
      slopes.add(new Jacobian.Slope(j, Waves.Place.TRANSMITTED, outward, all, all));
      if (at.model().isCoupled() && !at.model().isReflective()) {
        ComplexMatrix back = Products.elementwise(change, at.forward().reflected());
        slopes.add(new Jacobian.Slope(j, Waves.Place.RETURNED, back, all, all));
      }
    }
    return slopes;
  }

  /**
   * Two states can only differ by a scale and an offset, which the cascade and the leakage hold.
   */
  @Override
  public boolean isSuspected(Fit fit) {
    UnaryOperator<ComplexMatrix> square = c -> Products.elementwise(c, c);
    return ResidualScreen.shows(
            fit,
            List.of(
                ComplexMatrix::conjugate, square, c -> Products.elementwise(c, square.apply(c))))
        && used(fit).columns() > 2;
  }

  /**
   * A table equal to the nominal one, free to change in the ways that the used values can show. Its
   * changes are orthogonal to the nominal table, because a common scale belongs to the cascade. The
   * first unknown is a common offset, which a leakage absorbs.
   */
  @Override
  public Model addedTo(Fit fit, Optional<Model> neighbour) {
    ComplexMatrix used = used(fit);
    List<ComplexMatrix> done = new ArrayList<>();
    addOrthogonal(harmonic(0, used), done);
    ComplexMatrix nominal =
        ComplexMatrix.of(
            1,
            used.columns() + HARMONICS,
            (row, i) -> i < used.columns() ? used.get(0, i) : Complex.ZERO);
    boolean hasNominal = addOrthogonal(nominal, done);
    Arrays.stream(SMOOTHEST_FIRST).forEach(k -> addOrthogonal(harmonic(k, used), done));
    if (hasNominal) {
      done.remove(1);
    }
    ComplexMatrix weights = ComplexMatrix.stacked(done).columns(used.columns(), HARMONICS);
    return fit.model().with(new States(weights, new ComplexMatrix(1, done.size())));
  }

  @Override
  public List<FittedArray> arrays(Fit fit, Variances variances) {
    ComplexMatrix nominal = used(fit);
    ComplexMatrix changes =
        ComplexMatrix.stacked(
            IntStream.range(0, size()).mapToObj(j -> sum(basis, j, nominal)).toList());
    return List.of(
        FittedArray.of(key(), applied(nominal), variances.of(this, changes.transpose())),
        FittedArray.exact("states_nominal", nominal),
        FittedArray.exact(WEIGHTS, Products.times(values, basis)));
  }

  @Override
  public List<Finding> findings(Fit fit) {
    List<Complex> passing = used(fit).row(0).stream().filter(state -> state.power() > 0).toList();
    UnaryOperator<Complex> ratio =
        state -> applied(ComplexMatrix.of(1, 1, (i, j) -> state)).get(0, 0).dividedBy(state);
    UnaryOperator<Complex> error =
        state -> ratio.apply(state).dividedBy(ratio.apply(passing.get(0)));
    Complex worst =
        Collections.max(
            passing,
            Comparator.comparingDouble(state -> error.apply(state).minus(Complex.ONE).power()));
    Complex off = error.apply(worst);
    String message =
        Text.format(
            "MS1's states are not those that the controller was told: against the state at %.0f degrees, the one at %.0f is off by %+.1f degrees and %+.1f dB%s. The"
                + " estimate allows for that; mislab estimate --states-out FILE writes the table, for states under [surface]",
            Math.toDegrees(turnRad(passing.get(0))),
            Math.toDegrees(turnRad(worst)),
            Math.toDegrees(off.phaseRad()),
            Decibels.of(off.power()),
            fit.model().nuisance().leakage()
                ? ", apart from an offset common to all states, which counts as leakage"
                : "");
    return List.of(
        off.minus(Complex.ONE).magnitude() > NOTABLE
            ? Finding.warning("wrong_states", message)
            : Finding.note("wrong_states", message));
  }

  @Override
  public List<String> storedArrays() {
    return List.of(WEIGHTS);
  }

  @Override
  public Term restored(Model model, GridSize ms1, int slab, Map<String, ComplexMatrix> arrays) {
    return new States(FittedArray.stored(arrays, WEIGHTS, 1, HARMONICS), ComplexMatrix.ones(1, 1));
  }

  /** What the harmonics, with one row of weights, add to each nominal value. */
  private static ComplexMatrix sum(ComplexMatrix weights, int row, ComplexMatrix nominal) {
    double[] weightRe = weights.re(row);
    double[] weightIm = weights.im(row);
    return nominal.map(
        (m, i, value) -> {
          // Horner's rule in the unit phasor, which is then turned back to the lowest harmonic.
          Complex unit = value.unit();
          double re = 0;
          double im = 0;
          for (int k = HARMONICS - 1; k >= 0; k--) {
            double next = re * unit.re() - im * unit.im() + weightRe[k];
            im = re * unit.im() + im * unit.re() + weightIm[k];
            re = next;
          }
          return new Complex(re, im).times(unit.times(unit).times(unit).conjugate());
        });
  }

  /** One row with a harmonic's values at the used states, and then its weights. */
  private static ComplexMatrix harmonic(int k, ComplexMatrix used) {
    int count = used.columns();
    return ComplexMatrix.of(
        1,
        count + HARMONICS,
        (row, i) ->
            i < count
                ? Complex.polar(1, k * used.get(0, i).unit().phaseRad())
                : new Complex(i - count + LOWEST_HARMONIC == k ? 1 : 0, 0));
  }

  /** One step of Gram-Schmidt on such rows, judged by their values. */
  private static boolean addOrthogonal(ComplexMatrix vector, List<ComplexMatrix> done) {
    int count = vector.columns() - HARMONICS;
    double energy = vector.columns(0, count).energy();
    for (ComplexMatrix earlier : done) {
      ComplexMatrix own = earlier.columns(0, count);
      Complex overlap = Products.inner(own, vector.columns(0, count));
      Products.addRow(vector, 0, overlap.times(-1 / own.energy()), earlier, 0);
    }
    return vector.columns(0, count).energy() > DEPENDENT * energy && done.add(vector);
  }

  /** The distinct values of the patterns as a row, by rising phase from 0. */
  static ComplexMatrix used(Fit fit) {
    List<ComplexMatrix> patterns = fit.data().measurement().patterns().matrices();
    Map<Complex, Complex> distinct = new HashMap<>();
    for (ComplexMatrix c : patterns) {
      for (int s = 0; s < c.rows() && distinct.size() <= 16 * MOST_STATES; s++) {
        for (Complex value : c.row(s)) {
          distinct.putIfAbsent(
              new Complex(Math.rint(1e5 * value.re()) + 0.0, Math.rint(1e5 * value.im()) + 0.0),
              value);
        }
      }
    }
    List<Complex> all =
        distinct.values().stream()
            .sorted(Comparator.comparingDouble(States::turnRad).thenComparingDouble(Complex::power))
            .toList();
    int count = Math.min(MOST_STATES, all.size());
    return ComplexMatrix.of(1, count, (row, k) -> all.get(k * all.size() / count));
  }

  /** The phase from 0 to a whole turn. Rounding must not send a state at 0 to the end. */
  private static double turnRad(Complex value) {
    return value.phaseRad() < -1e-6 ? value.phaseRad() + 2 * Math.PI : value.phaseRad();
  }
}
