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
import dev.mislab.estimate.model.LayerKind;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.selection.Outliers;
import dev.mislab.estimate.selection.RobustFit;
import dev.mislab.estimate.terms.Terms;
import dev.mislab.estimate.terms.WindowLayer;
import dev.mislab.estimate.uncertainty.Variances;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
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
 * each snapshot.
 */
public final class PhysicalFit {
  /** With more unknowns in G and H than this, the normal matrix takes too long to build. */
  private static final int MOST_CHANNEL_UNKNOWNS = 1600;

  /** The terms are chosen by at most this many antennas a side. */
  private static final int ANTENNAS_TO_CHOOSE_BY = 3;

  /** A residual within this ratio of a free D's is as good, since it takes far fewer unknowns. */
  private static final double AS_GOOD = 1.1;

  private static final int MOST_STEPS = 100;

  /** The error bars, and the arrays of the terms with theirs. */
  public record Uncertainty(Variances variances, List<FittedArray> arrays) {}

  private final Observations raw;
  private final BitSet omitted;
  private final LayerKind firstLayer;

  private final double heldOutErrorDb;
  private final List<Batch> batches;
  private final LevenbergMarquardt.Result result;
  private final JointFit fit;

  private final Linearisation linearisation;

  private PhysicalFit(
      Observations raw,
      BitSet omitted,
      LayerKind firstLayer,
      JointFit start,
      Optional<LevenbergMarquardt.Information> known,
      double heldOutErrorDb) {
    this.raw = raw;
    this.omitted = omitted;
    this.firstLayer = firstLayer;
    this.heldOutErrorDb = heldOutErrorDb;

    batches = Linearisation.batches(raw, omitted);
    Nuisance nuisance =
        start.nuisance().hasPhases()
            ? PhaseTerm.retuned(batches, start).nuisance()
            : start.nuisance();
    result =
        new LevenbergMarquardt(batches, nuisance, raw.onStep())
            .finish(start.surface(), known, MOST_STEPS);
    fit = new JointFit(nuisance.isFreeRunning() ? mostLikely(nuisance) : result.model(), nuisance);
    linearisation = new Linearisation(raw, omitted, fit, firstLayer, result);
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

    JointFit all =
        jointFit(
            data, linear.fit().fromFirstVisit(data), freeRunning ? 0 : Double.POSITIVE_INFINITY);
    AntennaSubset antennas = AntennaSubset.strongest(all.surface(), ANTENNAS_TO_CHOOSE_BY);
    JointFit start = all.with(antennas.of(all.surface()));
    Optional<WindowLayer> footprint =
        options.method() == Method.AUTO ? WindowLayer.withFootprint(data) : Optional.empty();
    Sample whole =
        Sample.of(
            data, antennas.of(Linearisation.batches(raw, data.omitted())), footprint, raw.onStep());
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
                        Decibels.of(sample.heldOutError(chosen)))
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
        .filter(full -> full.linearised().data().slabs().length >= free.data().slabs().length)
        .filter(full -> residualVariance(full.linearised()) < AS_GOOD * residualVariance(free));
  }

  private static double residualVariance(RobustFit fit) {
    return fit.residual().energy() / Math.max(1, fit.data().freedom(fit.fit().model()));
  }

  /**
   * Fitting an arbitrary phase turns noise into signal, most of all in a faded snapshot. Averaging
   * over the phases does not.
   */
  private SurfaceModel mostLikely(Nuisance nuisance) {
    double entries = batches.stream().mapToInt(Batch::size).sum() * nuisance.entries(raw.pairs());
    double freedom = Math.max(entries - result.model().unknowns(), entries / 2);
    return new LevenbergMarquardt(
            batches, nuisance.averagingPhases(result.cost() / freedom), raw.onStep())
        .finish(result.model(), Optional.of(result.information()), MOST_STEPS)
        .model();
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
        heldOutErrorDb);
  }

  /** The linear part of the model, on data from which the other terms have been taken out. */
  public RobustFit linearised() {
    return linearisation.robust();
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
        ? linearisation.solutions().stream()
            .map(Nuisance.Solution::phasesRad)
            .toArray(double[][]::new)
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
    double[] taps = new double[linearised().fit().layer().theta().size()];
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
    return Math.pow(1 - phaseVariance, -1.5);
  }

  private Stream<JointTerm> nonlinearTerms() {
    return JointTerms.ALL.stream().filter(term -> !term.isLinear() && term.isIn(fit));
  }

  /** Phase noise and model error pass for outliers in a linear fit, so they are judged again. */
  private PhysicalFit withOwnOutliers() {
    BitSet found = linearisation.outliers();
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
            heldOutErrorDb);
  }

  /**
   * All antennas share what a coupled fit misses, so it scatters more than noise does. Whole
   * positions stay out.
   */
  private void keepOnlyBursts(BitSet found) {
    double[] costs =
        linearisation.solutions().stream()
            .flatMapToDouble(solution -> Arrays.stream(solution.costs()))
            .toArray();
    double limit = Outliers.BURST * StatUtils.percentile(costs, 50);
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
    return Linearisation.batches(raw, other).stream()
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
}
