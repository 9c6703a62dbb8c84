package dev.mislab.estimate.physical;

import dev.mislab.estimate.joint.Batch;
import dev.mislab.estimate.joint.JointFit;
import dev.mislab.estimate.joint.LevenbergMarquardt;
import dev.mislab.estimate.joint.Nuisance;
import dev.mislab.estimate.joint.SurfaceModel;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.LayerKind;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.selection.RobustFit;
import dev.mislab.estimate.terms.Terms;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;

/**
 * A joint fit's linear part, on data from which its other terms have been taken out, so that the
 * checks and the diagnosis of a linear fit apply to it.
 */
final class Linearisation {
  private final Observations raw;
  private final BitSet omitted;
  private final JointFit fit;
  private final List<Nuisance.Solution> solutions = new ArrayList<>();
  private final Observations linearRaw;
  private final RobustFit robust;

  /**
   * {@code firstLayer} is the kind of D if the fit has no window, and {@code result} gives its
   * history.
   */
  Linearisation(
      Observations raw,
      BitSet omitted,
      JointFit fit,
      LayerKind firstLayer,
      LevenbergMarquardt.Result result) {
    this.raw = raw;
    this.omitted = omitted;
    this.fit = fit;
    for (int u = 0; u < raw.allSlabs(); u++) {
      solutions.add(solveWhole(u));
    }
    Fit linear = linearFit(firstLayer, result);
    linearRaw = linearData(linear);
    ComplexMatrix predicted = Products.plus(linearRaw.snapshots(), -1, residuals());
    robust = new RobustFit(linearRaw.omitting(omitted, predicted), linear, predicted);
  }

  RobustFit robust() {
    return robust;
  }

  /** For every slab, with the snapshots that were left out too. */
  List<Nuisance.Solution> solutions() {
    return solutions;
  }

  BitSet outliers() {
    return robust.outliersOf(linearRaw);
  }

  private Fit linearFit(LayerKind firstLayer, LevenbergMarquardt.Result result) {
    SurfaceModel surface = fit.surface();
    Optional<WindowFactor> window = surface.factor(WindowFactor.class);
    Optional<DriftFactor> drift = surface.factor(DriftFactor.class);
    Layer layer =
        window
            .map(factor -> factor.layer().of(factor.values()))
            .orElseGet(() -> firstLayer.start(() -> Complex.ONE));
    Model model =
        Model.plain(window.<LayerKind>map(WindowFactor::layer).orElse(firstLayer))
            .with(Terms.DRIFT, drift.isPresent())
            .with(Terms.LEAKAGE, fit.nuisance().leakage());
    List<Double> errors = new ArrayList<>(result.costs());
    // The costs include the penalty on the phases, which is no part of the residual.
    errors.set(
        errors.size() - 1,
        batches(raw, omitted).stream().mapToDouble(batch -> keptResidual(batch).energy()).sum());
    return new Fit(
        model,
        surface.g(),
        surface.ht(),
        layer.withDrift(drift.map(DriftFactor::values).orElse(layer.drift())),
        errors,
        result.converged());
  }

  private ComplexMatrix keptResidual(Batch batch) {
    return solutions.get(batch.slab()).residual().transpose().selectRows(batch.slots());
  }

  /** What the linear part predicts, plus the whole model's residual. */
  private Observations linearData(Fit linear) {
    Measurement measured = raw.measurement();
    BySlab applied = measured.patterns().map(fit.surface()::applied);
    List<ComplexMatrix> slabs = new ArrayList<>();
    ComplexMatrix response = linear.response();
    ComplexMatrix cascade = linear.cascade();
    double phaseUnknowns = 0;
    for (int u = 0; u < raw.allSlabs(); u++) {
      ComplexMatrix gains = Products.khatriRao(response.selectRows(new int[] {u}), applied.at(u));
      ComplexMatrix expected =
          Nuisance.plusColumn(
              Products.times(cascade, gains.transpose()), solutions.get(u).leakage());
      slabs.add(Products.plus(expected, 1, solutions.get(u).residual()));
      double[] powers = expected.columnEnergies();
      for (int s = 0; s < raw.slots(); s++) {
        // A phase is half a complex unknown, and less where its penalty holds it back.
        phaseUnknowns +=
            omitted.get(u * raw.slots() + s)
                ? 0
                : 0.5 * powers[s] / (powers[s] + fit.nuisance().phasePenalty());
      }
    }
    double factorUnknowns =
        fit.surface().factors().stream()
            .filter(f -> !(f instanceof WindowFactor || f instanceof DriftFactor))
            .mapToInt(f -> f.values().size())
            .sum();
    double splits = fit.surface().factor(CouplingFactor.class).isPresent() ? raw.elements() : 0;
    return Observations.of(measured.withData(Tensor.of(raw.rx(), raw.tx(), slabs), applied))
        .watchedBy(raw.onStep())
        .afterSpending(phaseUnknowns + factorUnknowns + splits);
  }

  /** In the layout of {@link Observations}. */
  private ComplexMatrix residuals() {
    int pairs = raw.pairs();
    return ComplexMatrix.of(
        raw.slots(),
        raw.allSlabs() * pairs,
        (s, i) -> solutions.get(i / pairs).residual().get(i % pairs, s));
  }

  /** The leakage comes from the snapshots that count, unless the whole position was left out. */
  private Nuisance.Solution solveWhole(int slab) {
    Batch whole = wholeSlab(raw, slab);
    Batch kept = whole.only(slot -> !omitted.get(slab * raw.slots() + slot));
    return kept.size() == 0 || kept.size() == whole.size()
        ? fit.solve(whole)
        : fit.predict(whole, fit.solve(kept).leakage());
  }

  /** In the order of visiting, so that any choice from the first on has the reference of drift. */
  static List<Batch> batches(Observations raw, BitSet omitted) {
    return Arrays.stream(raw.measurement().visitOrder())
        .mapToObj(u -> wholeSlab(raw, u).only(slot -> !omitted.get(u * raw.slots() + slot)))
        .filter(batch -> batch.size() > 0)
        .toList();
  }

  private static Batch wholeSlab(Observations raw, int slab) {
    ComplexMatrix values =
        ComplexMatrix.of(
            raw.pairs(), raw.slots(), (p, s) -> raw.snapshots().get(s, slab * raw.pairs() + p));
    return Batch.of(slab, raw.measurement().patterns().at(slab), values);
  }
}
