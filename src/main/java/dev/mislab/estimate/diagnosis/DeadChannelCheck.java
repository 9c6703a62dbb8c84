package dev.mislab.estimate.diagnosis;

import dev.mislab.base.Finding;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Numbering;
import dev.mislab.math.BySlab;
import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.math3.analysis.UnivariateFunction;
import org.apache.commons.math3.analysis.integration.TrapezoidIntegrator;
import org.apache.commons.math3.special.Gamma;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Finds elements and antennas that carry no signal. A stuck element is silent too: its path does
 * not follow the patterns, so the fit counts it as leakage.
 */
final class DeadChannelCheck {
  /** The chance that Rayleigh fading alone gets some element of a sound surface named. */
  private static final double FALSE_ALARM = 5e-3;

  /** The same for the test of the leakage, for each suspect. */
  private static final double STUCK_FALSE_ALARM = 1e-3;

  /** What is no more than this many times the noise in its own estimate is not there. */
  private static final double NOISE_MARGIN = 4;

  /** The same for model error, which all antennas share, so that it scatters more than noise. */
  private static final double MISFIT_MARGIN = 6;

  /** Below this part of the usual level there is only crosstalk, however clearly it shows. */
  private static final double CROSSTALK = 1e-3;

  /** Above this part of the usual level, nothing is called dead. */
  private static final double WEAK = 0.1;

  /** Fading is integrated over the logarithm of one side's energy, between these limits. */
  private static final double LOWEST_LOG_ENERGY = -30;

  private static final double HIGHEST_LOG_ENERGY = 6;

  private final Measurement measurement;
  private final Estimate estimate;
  private final BySlab patterns;
  private final int rx;
  private final int tx;

  /** The energy in Y of each antenna pair's path through each element; one row a pair. */
  private final double[][] energies;

  DeadChannelCheck(Measurement measurement, Estimate estimate) {
    this.measurement = measurement;
    this.estimate = estimate;
    rx = measurement.y().rx();
    tx = measurement.y().tx();
    patterns = measurement.patterns().map(c -> ElementResponses.withoutLeakage(c, estimate));
    ComplexMatrix cascade = estimate.cascade();
    double[] switching = patterns.columnEnergies();
    double[] response = estimate.d().columnEnergies();
    energies = new double[rx * tx][cascade.columns()];
    for (int p = 0; p < energies.length; p++) {
      for (int m = 0; m < cascade.columns(); m++) {
        energies[p][m] = cascade.get(p, m).power() * switching[m] * response[m];
      }
    }
  }

  List<Finding> findings() {
    double[] byRx = new double[rx];
    double[] byTx = new double[tx];
    double[] byElement = new double[energies[0].length];
    for (int p = 0; p < energies.length; p++) {
      for (int m = 0; m < byElement.length; m++) {
        byRx[p % rx] += energies[p][m];
        byTx[p / rx] += energies[p][m];
        byElement[m] += energies[p][m];
      }
    }
    List<Integer> deadRx = deadAntennas(byRx);
    List<Integer> deadTx = deadAntennas(byTx);
    List<Integer> elements = deadElements(byElement, rx - deadRx.size(), tx - deadTx.size());
    List<Finding> findings = new ArrayList<>();
    String cables = " dead: nothing comes through the surface there; check cable, port and gain";
    subject("receive antenna", deadRx)
        .ifPresent(s -> findings.add(Finding.error("dead_antenna", s + cables)));
    subject("transmit antenna", deadTx)
        .ifPresent(s -> findings.add(Finding.error("dead_antenna", s + cables)));
    String wiring =
        " dead or stuck: nothing follows the patterns there; check wiring, bias and driver";
    subject("MS1 element", elements)
        .ifPresent(s -> findings.add(Finding.error("dead_element", s + wiring)));
    return findings;
  }

  private static Optional<String> subject(String noun, List<Integer> which) {
    return which.isEmpty()
        ? Optional.empty()
        : Optional.of(Numbering.list(noun, which) + (which.size() == 1 ? " is" : " are"));
  }

  private List<Integer> deadAntennas(double[] levels) {
    double usual = StatUtils.max(levels);
    if (StatUtils.min(levels) >= WEAK * usual) {
      return List.of();
    }
    double noise = StatUtils.sum(inflation()) * estimate.noiseVariance();
    double limit = Math.min(WEAK * usual, Math.max(NOISE_MARGIN * noise, CROSSTALK * usual));
    return IntStream.range(0, levels.length).filter(a -> levels[a] < limit).boxed().toList();
  }

  /** Those that are lost in the noise or in model error, where fading does not explain it. */
  private List<Integer> deadElements(double[] levels, int liveRx, int liveTx) {
    double[] paths = estimate.cascade().columnEnergies();
    double usualPath = usualLevel(paths);
    List<Integer> suspects = new ArrayList<>();
    for (int m : switchedElements()) {
      double part = paths[m] / usualPath;
      if (part < WEAK
          && !estimate.unidentified().contains(m)
          && (paths.length * fadeChance(part, liveRx, liveTx) < FALSE_ALARM || showsInLeakage(m))) {
        suspects.add(m);
      }
    }
    if (suspects.isEmpty()) {
      return suspects;
    }
    int unknowns = rx + tx + (estimate.method() == Method.TALS ? measurement.y().positions() : 0);
    double[] inflation = inflation();
    double noise = NOISE_MARGIN * unknowns * estimate.noiseVariance();
    double misfit = MISFIT_MARGIN * misfitOfAnElement(levels);
    double usual = usualLevel(levels);
    return suspects.stream()
        .filter(
            m ->
                levels[m] < Math.max(noise * inflation[m], CROSSTALK * usual)
                    || (levels[m] < misfit * inflation[m] && isIsolated(m, paths)))
        .toList();
  }

  /**
   * The energy that model error puts into an element's path. It averages out over distinct
   * patterns, but not over antennas, nor over positions that repeat the patterns.
   */
  private double misfitOfAnElement(double[] levels) {
    double snapshots = (double) measurement.y().slots() * measurement.y().positions();
    double aboveNoise =
        (Decibels.toPowerRatio(estimate.residualOverNoiseDb()) - 1)
            * estimate.noiseVariance()
            * rx
            * tx
            * snapshots;
    double unpredicted =
        estimate
            .predictionError()
            .filter(error -> !error.isUpperLimit())
            .map(error -> Decibels.toPowerRatio(error.db()) * StatUtils.sum(levels))
            .orElse(0.0);
    return Math.max(aboveNoise, unpredicted) / measurement.y().slots() / patterns.matrices().size();
  }

  /** A horn's beam leaves the rim of MS1 weak too, but there the neighbours are as weak. */
  private boolean isIsolated(int element, double[] paths) {
    int across = measurement.geometry().ms1().columns();
    double[] around =
        IntStream.range(0, paths.length)
            .filter(
                m ->
                    Math.abs(m / across - element / across)
                            + Math.abs(m % across - element % across)
                        == 1)
            .mapToDouble(m -> paths[m])
            .toArray();
    return paths[element] < WEAK * StatUtils.percentile(around, 50);
  }

  /** The mean level, or less if a few strong elements dominate it. */
  private static double usualLevel(double[] levels) {
    return Math.min(StatUtils.mean(levels), StatUtils.percentile(levels, 75));
  }

  /** Patterns that hardly switch an element say nothing about it. */
  private int[] switchedElements() {
    double[] switching = patterns.columnEnergies();
    double least = WEAK * StatUtils.percentile(switching, 50);
    return IntStream.range(0, switching.length).filter(m -> switching[m] > least).toArray();
  }

  /**
   * The energy that unit noise puts into one unknown of each element: 1 unless patterns overlap.
   */
  private double[] inflation() {
    ComplexMatrix fewer = rx < tx ? estimate.g() : estimate.h().transpose();
    ComplexMatrix normal =
        Products.elementwise(
            patterns
                .map(Products::gram)
                .sumWithGains(
                    estimate.d(), IntStream.range(0, measurement.y().positions()).toArray()),
            Products.gram(fewer));
    double[] noise = Cholesky.of(normal).inverseFactor().columnEnergies();
    Arrays.setAll(noise, m -> noise[m] * normal.get(m, m).re());
    return noise;
  }

  /** The chance that Rayleigh fading on both sides leaves less than this part of the mean. */
  static double fadeChance(double part, int rx, int tx) {
    UnivariateFunction integrand =
        log -> {
          double energy = Math.exp(log);
          double density = Math.exp(rx * log - energy - Gamma.logGamma(rx));
          return density * Gamma.regularizedGammaP(tx, Math.min(1e3, part * rx * tx / energy));
        };
    // At least 2^8 intervals, because with many antennas the density is a narrow peak.
    return new TrapezoidIntegrator(1e-9, 1e-12, 8, 24)
        .integrate(Integer.MAX_VALUE, integrand, LOWEST_LOG_ENERGY, HIGHEST_LOG_ENERGY);
  }

  /**
   * A stuck element's path is counted as leakage, but unlike real leakage it changes when MS2
   * covers the element. That tells it from an element in a fade, even with few antennas.
   */
  private boolean showsInLeakage(int element) {
    int[] slabs = undisturbedSlabs();
    int freedom = slabs.length - 2;
    // With a free D, MS2 may have been elsewhere, and then the drift changes with the cover too.
    if (!estimate.hasLeakage() || estimate.method() == Method.TALS || freedom < 1) {
      return false;
    }
    ComplexMatrix raw = estimate.leakage();
    ComplexMatrix leakage =
        centred(slabs, raw.rows(), (u, p) -> raw.get(p, u).dividedBy(estimate.drift().get(u)));
    ComplexMatrix cover = centred(slabs, 1, (u, unused) -> response(u, element));
    double explained = Products.times(cover.adjoint(), leakage).energy() / cover.energy();
    // An error in the drift moves all antennas together, so they count as one observation.
    double chance = Math.pow(Math.max(0, 1 - explained / leakage.energy()), freedom);
    return chance < STUCK_FALSE_ALARM;
  }

  private Complex response(int u, int element) {
    Geometry geometry = measurement.geometry();
    return IntStream.range(0, geometry.ms2().count())
        .filter(n -> geometry.covered(measurement.positions()[u], n) == element)
        .mapToObj(estimate.theta()::get)
        .findAny()
        .orElse(Complex.ONE);
  }

  private int[] undisturbedSlabs() {
    int[] positions = measurement.positions();
    int[] outliers = new int[measurement.geometry().positions().count()];
    estimate.outliers().forEach(outlier -> outliers[outlier.position()]++);
    return IntStream.range(0, positions.length)
        .filter(u -> 2 * outliers[positions[u]] < measurement.y().slots())
        .toArray();
  }

  /** One row for each of the slabs, less their mean. */
  private static ComplexMatrix centred(int[] slabs, int columns, ComplexMatrix.Entries bySlab) {
    ComplexMatrix values =
        ComplexMatrix.of(slabs.length, columns, (i, j) -> bySlab.at(slabs[i], j));
    return Products.lessMeanRow(values);
  }
}
