package dev.mislab.estimate.physical;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.joint.Batch;
import dev.mislab.estimate.joint.Covariance;
import dev.mislab.estimate.joint.Factor;
import dev.mislab.estimate.joint.JointFit;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.GridSize;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** MS1's states differ from those that the controller was told of. */
final class StatesTerm implements JointTerm {
  static final String HARMONICS = "state_harmonics";

  private static final String NOMINAL = "states_nominal";

  /**
   * States that differ by less than this part of their amplitude, or one degree, earn only a note.
   */
  private static final double NOTABLE = 0.017;

  /** Patterns with more distinct values than this are reported by a sample of them. */
  private static final int MOST_STATES = 256;

  @Override
  public String key() {
    return "states";
  }

  @Override
  public boolean isIn(JointFit fit) {
    return fit.surface().factor(StatesFactor.class).isPresent();
  }

  /**
   * Two states can only differ by a scale and an offset, which the cascade and the leakage hold.
   */
  @Override
  public boolean isSuspected(Sample sample, JointFit fit) {
    ResidualScreen screen = new ResidualScreen(sample, fit);
    return (screen.shows((c, m, i) -> c.get(m, i).conjugate())
            || screen.shows((c, m, i) -> c.get(m, i).times(c.get(m, i)))
            || screen.shows((c, m, i) -> c.get(m, i).times(c.get(m, i)).times(c.get(m, i))))
        && used(sample.training()).size() > 2;
  }

  @Override
  public JointFit added(Sample sample, JointFit fit) {
    return sample.fit(fit.with(fit.surface().with(StatesFactor.nominal(used(sample.training())))));
  }

  @Override
  public JointFit removed(Sample sample, JointFit fit) {
    return fit.with(fit.surface().without(StatesFactor.class));
  }

  @Override
  public List<FittedArray> arrays(JointFit fit, List<Batch> batches, Covariance covariance) {
    StatesFactor factor = fit.surface().factor(StatesFactor.class).orElseThrow();
    List<Complex> used = used(batches);
    ComplexMatrix nominal = ComplexMatrix.of(1, used.size(), (row, k) -> used.get(k));
    List<ComplexMatrix> changes =
        IntStream.range(0, factor.values().size())
            .mapToObj(j -> factor.change(j, nominal))
            .toList();
    double[] variances =
        covariance.of(
            factor,
            ComplexMatrix.of(used.size(), changes.size(), (k, j) -> changes.get(j).get(0, k)));
    ComplexMatrix learnt = factor.applied(nominal);
    return List.of(
        FittedArray.of(
            key(),
            used.size(),
            IntStream.range(0, used.size()).mapToObj(k -> learnt.get(0, k)).toList(),
            variances),
        FittedArray.exact(NOMINAL, nominal),
        FittedArray.exact(HARMONICS, factor.weights()));
  }

  @Override
  public List<Finding> findings(
      JointFit fit, List<Batch> batches, Map<String, ComplexMatrix> arrays) {
    ComplexMatrix learnt = Objects.requireNonNull(arrays.get(key()));
    ComplexMatrix nominal = Objects.requireNonNull(arrays.get(NOMINAL));
    List<Integer> passing =
        IntStream.range(0, nominal.columns())
            .filter(k -> nominal.get(0, k).power() > 0)
            .boxed()
            .toList();
    int first = passing.get(0);
    IntFunction<Complex> error =
        k ->
            learnt
                .get(0, k)
                .dividedBy(nominal.get(0, k))
                .times(nominal.get(0, first))
                .dividedBy(learnt.get(0, first));
    int worst =
        Collections.max(
            passing, Comparator.comparingDouble(k -> error.apply(k).minus(Complex.ONE).power()));
    Complex off = error.apply(worst);
    String message =
        Text.format(
            "MS1's states are not those that the controller was told: against the state at %.0f degrees, the one at %.0f is off by %+.1f degrees and %+.1f dB%s. The"
                + " estimate allows for that; mislab estimate --states-out FILE writes the table, for states under [surface]",
            Math.toDegrees(turnRad(nominal.get(0, first))),
            Math.toDegrees(turnRad(nominal.get(0, worst))),
            Math.toDegrees(off.phaseRad()),
            Decibels.of(off.power()),
            fit.nuisance().leakage()
                ? ", apart from an offset common to all states, which counts as leakage"
                : "");
    return List.of(
        off.minus(Complex.ONE).magnitude() > NOTABLE
            ? Finding.warning("wrong_states", message)
            : Finding.note("wrong_states", message));
  }

  @Override
  public Optional<Factor> restored(GridSize ms1, Map<String, ComplexMatrix> arrays) {
    return Optional.ofNullable(arrays.get(HARMONICS))
        .map(
            stored ->
                StatesFactor.of(StoredModel.require(HARMONICS, stored, 1, StatesFactor.HARMONICS)));
  }

  /** The distinct values of the patterns, by rising phase from 0. */
  private static List<Complex> used(List<Batch> batches) {
    Map<List<Long>, Complex> distinct = new HashMap<>();
    for (Batch batch : batches) {
      for (int m = 0; m < batch.c().rows() && distinct.size() <= MOST_STATES; m++) {
        for (int i = 0; i < batch.size(); i++) {
          Complex value = batch.c().get(m, i);
          distinct.putIfAbsent(
              List.of(Math.round(1e5 * value.re()), Math.round(1e5 * value.im())), value);
        }
      }
    }
    if (distinct.size() > MOST_STATES) {
      return sampled(batches.get(0).c());
    }
    return distinct.values().stream()
        .sorted(Comparator.comparingDouble(StatesTerm::turnRad).thenComparingDouble(Complex::power))
        .toList();
  }

  /** Even steps through one batch's values, ordered by phase. */
  private static List<Complex> sampled(ComplexMatrix c) {
    List<Complex> all =
        IntStream.range(0, c.rows() * c.columns())
            .mapToObj(i -> c.get(i / c.columns(), i % c.columns()))
            .sorted(Comparator.comparingDouble(StatesTerm::turnRad))
            .toList();
    int count = Math.min(MOST_STATES, all.size());
    return IntStream.range(0, count)
        .mapToObj(k -> all.get((int) ((long) k * all.size() / count)))
        .toList();
  }

  /** The phase from 0 to a whole turn. Rounding must not send a state at 0 to the end. */
  private static double turnRad(Complex value) {
    return value.phaseRad() < -1e-6 ? value.phaseRad() + 2 * Math.PI : value.phaseRad();
  }
}
