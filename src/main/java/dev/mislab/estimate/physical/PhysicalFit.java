package dev.mislab.estimate.physical;

import dev.mislab.base.Finding;
import dev.mislab.estimate.joint.Batch;
import dev.mislab.estimate.joint.Covariance;
import dev.mislab.estimate.joint.Factor;
import dev.mislab.estimate.joint.JointFit;
import dev.mislab.estimate.joint.LevenbergMarquardt;
import dev.mislab.estimate.joint.Nuisance;
import dev.mislab.estimate.joint.SurfaceModel;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.LayerKind;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.selection.RobustFit;
import dev.mislab.estimate.terms.Terms;
import dev.mislab.estimate.terms.WindowLayer;
import dev.mislab.estimate.uncertainty.Variances;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.StatUtils;

/**
 * A fit with terms that make Y nonlinear in its unknowns: MS1's states, coupling, or a phase for
 * each snapshot. It can take those terms out of the data again, so that the checks and the
 * diagnosis of a linear fit apply to it too.
 */
public final class PhysicalFit {
  /** With more unknowns in G and H than this, the normal matrix takes too long to build. */
  private static final int MOST_CHANNEL_UNKNOWNS = 1600;

  /** The terms are chosen by at most this many antennas a side. */
  private static final int ANTENNAS_TO_CHOOSE_BY = 3;

  /** A residual within this ratio of a free D's is as good, since it takes far fewer unknowns. */
  private static final double AS_GOOD = 1.1;

  /** Model error does not reach this many times its median. */
  private static final double BURST = 25;

  private static final int MOST_STEPS = 100;
  private static final int USUAL_PASSES = 100;

  /** The error bars, and the arrays of the terms with theirs. */
  public record Uncertainty(Variances variances, List<FittedArray> arrays) {}

  private final Observations raw;
  private final BitSet omitted;
  private final LayerKind firstLayer;
  private final Runnable onStep;
  private final double heldOutErrorDb;
  private final List<Batch> batches;
  private final LevenbergMarquardt.Result result;
  private final JointFit fit;

  /** For every slab, with the snapshots that were left out too. */
  private final List<Nuisance.Solution> solutions = new ArrayList<>();

  private final Observations linearRaw;
  private final RobustFit linearised;

  private PhysicalFit(
      Observations raw,
      BitSet omitted,
      LayerKind firstLayer,
      JointFit start,
      Optional<LevenbergMarquardt.Information> known,
      double heldOutErrorDb,
      Runnable onStep) {
    this.raw = raw;
    this.omitted = omitted;
    this.firstLayer = firstLayer;
    this.heldOutErrorDb = heldOutErrorDb;
    this.onStep = onStep;
    batches = batches(raw, omitted);
    Nuisance nuisance =
        start.nuisance().hasPhases()
            ? PhaseTerm.retuned(batches, start).nuisance()
            : start.nuisance();
    result =
        new LevenbergMarquardt(batches, nuisance, onStep)
            .finish(start.surface(), known, MOST_STEPS);
    fit =
        new JointFit(
            nuisance.isFreeRunning() ? unbiased(result, nuisance) : result.model(), nuisance);
    for (int u = 0; u < raw.allSlabs(); u++) {
      solutions.add(solveWhole(u));
    }
    Fit linear = linearFit();
    linearRaw = linearData(linear);
    ComplexMatrix predicted = Products.plus(linearRaw.snapshots(), -1, residuals());
    linearised = new RobustFit(linearRaw.omitting(omitted, predicted), linear, predicted);
  }

  /**
   * Goes on from an alternating fit, if further terms improve its predictions.
   *
   * @param freeRunning whether the snapshots' phases are arbitrary, and {@link PhaseRetrieval} has
   *     turned them back
   */
  public static Optional<PhysicalFit> of(
      Observations raw, RobustFit linear, boolean freeRunning, FitOptions options) {
    LayerKind layer = linear.fit().model().layer();
    if (layer.isFree() || !options.roomTerms() || !isAffordable(raw)) {
      return Optional.empty();
    }
    Observations data = linear.data();
    // The number of passes is not known beforehand, so the total grows if it has to.
    int[] passes = {0};
    Runnable onStep =
        () ->
            options
                .progress()
                .update(++passes[0], Math.max(USUAL_PASSES, passes[0] + USUAL_PASSES / 10));
    JointFit all =
        jointFit(
            data, linear.fit().fromFirstVisit(data), freeRunning ? 0 : Double.POSITIVE_INFINITY);
    AntennaSubset antennas = AntennaSubset.strongest(all.surface(), ANTENNAS_TO_CHOOSE_BY);
    JointFit start = all.with(antennas.of(all.surface()));
    Optional<WindowLayer> footprint =
        options.method() == Method.AUTO ? WindowLayer.withFootprint(data) : Optional.empty();
    Sample whole = Sample.of(data, antennas.of(batches(raw, data.omitted())), footprint, onStep);
    if (!freeRunning && !TermSelection.isWorthwhile(whole, start)) {
      return Optional.empty();
    }
    Sample sample = whole.split();
    return TermSelection.select(sample, start)
        .map(
            chosen ->
                new PhysicalFit(
                        raw,
                        data.omitted(),
                        layer,
                        chosen.with(antennas.extended(chosen.surface())),
                        Optional.empty(),
                        Decibels.of(sample.heldOutError(chosen)),
                        onStep)
                    .withOwnOutliers());
  }

  /**
   * Coupling that all antennas share can pass for a free D. This searches for further terms from an
   * ideal MS2, and gives that fit if it leaves about as little as the free one does.
   */
  public static Optional<PhysicalFit> insteadOfFreeLayer(
      Observations raw, RobustFit free, FitOptions options) {
    if (!isAffordable(raw)) {
      return Optional.empty();
    }
    RobustFit ideal =
        RobustFit.search(
            raw,
            FitOptions.of(Method.STRUCTURED).withSeed(options.seed()),
            new WindowLayer(raw.window()));
    return of(raw, ideal, false, options)
        .filter(full -> full.linearised.data().slabs().length >= free.data().slabs().length)
        .filter(full -> residualVariance(full.linearised) < AS_GOOD * residualVariance(free));
  }

  private static double residualVariance(RobustFit fit) {
    return fit.residual().energy() / Math.max(1, fit.data().freedom(fit.fit().model()));
  }

  /**
   * Fitting an arbitrary phase turns half an entry's noise into signal, which this takes out again.
   */
  private SurfaceModel unbiased(LevenbergMarquardt.Result fitted, Nuisance nuisance) {
    double energy = batches.stream().mapToDouble(batch -> batch.y().energy()).sum();
    double absorbed = fitted.cost() * 0.5 / nuisance.entries(raw.pairs());
    double[] gains = new double[raw.rx()];
    Arrays.fill(gains, Math.sqrt(Math.max(0.5, 1 - absorbed / (energy - fitted.cost()))));
    return fitted.model().withReceiveGains(gains);
  }

  static boolean isAffordable(Observations data) {
    return (data.rx() + data.tx()) * data.elements() <= MOST_CHANNEL_UNKNOWNS;
  }

  /** The same model for data whose receive antennas have been multiplied by gains. */
  public PhysicalFit refitted(Observations weighted, double[] gains) {
    return new PhysicalFit(
        weighted,
        omitted,
        firstLayer,
        fit.with(fit.surface().withReceiveGains(gains)),
        Optional.empty(),
        heldOutErrorDb,
        onStep);
  }

  /** The linear part of the model, on data from which the other terms have been taken out. */
  public RobustFit linearised() {
    return linearised;
  }

  /** The keys of the terms that the linear part lacks. */
  public List<String> termKeys() {
    return nonlinearTerms().map(JointTerm::key).toList();
  }

  public Nuisance nuisance() {
    return fit.nuisance();
  }

  /** The phase of each snapshot, slabs x S. It is empty without that term. */
  public double[][] phasesRad() {
    return fit.nuisance().hasPhases()
        ? solutions.stream().map(Nuisance.Solution::phasesRad).toArray(double[][]::new)
        : new double[0][];
  }

  public boolean isCoupled() {
    return fit.surface().factor(CouplingFactor.class).isPresent();
  }

  /** What the terms tell the user, given their arrays. */
  public List<Finding> findings(List<FittedArray> arrays) {
    Map<String, ComplexMatrix> values =
        arrays.stream().collect(Collectors.toMap(FittedArray::name, FittedArray::values));
    return nonlinearTerms().flatMap(term -> term.findings(fit, batches, values).stream()).toList();
  }

  /** The error in predicting the patterns that the choice of terms left out, over their energy. */
  public double heldOutErrorDb() {
    return heldOutErrorDb;
  }

  /** The error bars for noise of this variance. */
  public Uncertainty uncertainty(double noiseVariance, FitOptions options) {
    Covariance covariance =
        new Covariance(
            result.information(),
            options.errorBars() ? noiseVariance * secondOrderFactor(noiseVariance) : Double.NaN);
    double[] taps = new double[linearised.fit().layer().theta().size()];
    Arrays.fill(taps, Double.NaN);
    List<FittedArray> arrays = new ArrayList<>();
    for (JointTerm term : nonlinearTerms().toList()) {
      arrays.addAll(term.arrays(fit, batches, covariance));
    }
    Optional<WindowFactor> window = fit.surface().factor(WindowFactor.class);
    return new Uncertainty(
        new Variances(
            covariance.ofCascade(), window.isPresent() ? covariance.of(window.get()) : taps),
        arrays);
  }

  /**
   * The phase of a faded snapshot is poorly known, which costs more than first-order error bars
   * show. The exponent is from trials with one antenna pair at 3 to 20 dB.
   */
  private double secondOrderFactor(double noiseVariance) {
    double phaseVariance =
        batches.stream()
            .flatMapToDouble(batch -> Arrays.stream(batch.y().columnEnergies()))
            .map(
                power ->
                    noiseVariance / (noiseVariance + 2 * (power + fit.nuisance().phasePenalty())))
            .average()
            .orElse(0);
    return Math.pow(1 - phaseVariance, -2.5);
  }

  private Stream<JointTerm> nonlinearTerms() {
    return JointTerms.ALL.stream().filter(term -> !term.isLinear() && term.isIn(fit));
  }

  /** Phase noise and model error pass for outliers in a linear fit, so they are judged again. */
  private PhysicalFit withOwnOutliers() {
    BitSet found = linearised.outliersOf(linearRaw);
    if (isCoupled()) {
      keepOnlyBursts(found);
    }
    return found.equals(omitted)
        ? this
        : new PhysicalFit(
            raw,
            found,
            firstLayer,
            fit,
            sameSlabs(found) ? Optional.of(result.information()) : Optional.empty(),
            heldOutErrorDb,
            onStep);
  }

  /**
   * All antennas share what a coupled fit misses, so it scatters more than noise does. Whole
   * positions stay out.
   */
  private void keepOnlyBursts(BitSet found) {
    double[] costs =
        solutions.stream().flatMapToDouble(solution -> Arrays.stream(solution.costs())).toArray();
    double limit = BURST * StatUtils.percentile(costs, 50);
    int slots = raw.slots();
    for (int u = 0; u < raw.allSlabs(); u++) {
      if (found.nextClearBit(u * slots) < (u + 1) * slots) {
        IntStream.range(u * slots, (u + 1) * slots)
            .filter(i -> costs[i] < limit)
            .forEach(found::clear);
      }
    }
  }

  private boolean sameSlabs(BitSet other) {
    return batches(raw, other).stream()
        .map(Batch::slab)
        .toList()
        .equals(batches.stream().map(Batch::slab).toList());
  }

  private static JointFit jointFit(Observations data, Fit linear, double phasePenalty) {
    List<Factor> factors = new ArrayList<>();
    factors.add(
        linear.model().layer() instanceof WindowLayer window
            ? new WindowFactor(window, linear.layer().theta())
            : new GivenFactor(linear.layer().d()));
    if (linear.model().has(Terms.DRIFT)) {
      factors.add(new DriftFactor(data.slabsAsVisited()[0], linear.layer().drift()));
    }
    return new JointFit(
        new SurfaceModel(linear.g(), linear.ht(), factors),
        new Nuisance(linear.model().has(Terms.LEAKAGE), phasePenalty));
  }

  private Fit linearFit() {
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
        batches.stream().mapToDouble(batch -> keptResidual(batch).energy()).sum());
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
    double splits = isCoupled() ? raw.elements() : 0;
    return Observations.of(measured.withData(Tensor.of(raw.rx(), raw.tx(), slabs), applied))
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
  private static List<Batch> batches(Observations raw, BitSet omitted) {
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
