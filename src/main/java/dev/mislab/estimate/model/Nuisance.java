package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.math.VonMises;
import java.util.Arrays;

/**
 * The unknowns that belong to one position or one snapshot: y = exp(j phase) (path + leakage). They
 * are solved for afresh at every step, so the solver sees only the surface's own unknowns.
 *
 * @param phasePenalty the cost of a phase of one radian, which is the noise variance over twice the
 *     variance of the phases: infinite when there are none, and 0 when they are arbitrary
 * @param averagedAtNoise if not 0, arbitrary phases are not solved for but averaged over, as the
 *     likelihood for noise of this variance asks
 */
public record Nuisance(boolean leakage, double phasePenalty, double averagedAtNoise) {
  public static final Nuisance NONE = new Nuisance(false, Double.POSITIVE_INFINITY, 0);

  private static final int PHASE_ROUNDS = 6;

  /**
   * The best values for a batch.
   *
   * @param leakage (tx rx) x 1
   * @param expected (tx rx) x n, the path plus the leakage
   * @param residual (tx rx) x n, after turning each snapshot back by its phase
   * @param costs each snapshot's squared residual, with the penalty for its phase
   */
  public record Solution(
      ComplexMatrix leakage,
      ComplexMatrix expected,
      double[] phasesRad,
      ComplexMatrix residual,
      double[] costs) {
    public double cost() {
      return Arrays.stream(costs).sum();
    }
  }

  public boolean hasPhases() {
    return Double.isFinite(phasePenalty);
  }

  /** Whether the phases are arbitrary, as between radios that share no oscillator. */
  public boolean isFreeRunning() {
    return phasePenalty == 0;
  }

  /**
   * How many complex entries of a snapshot are left to test a fit. An arbitrary phase uses up half
   * of one.
   */
  public double entries(int pairs) {
    return isFreeRunning() ? pairs - 0.5 : pairs;
  }

  /** How many slots of each position the leakage uses up. */
  public int slotsUsed() {
    return leakage ? 1 : 0;
  }

  public Nuisance withLeakage() {
    return new Nuisance(true, phasePenalty, 0);
  }

  public Nuisance withPhasePenalty(double penalty) {
    return new Nuisance(leakage, penalty, 0);
  }

  /** The same, with the phases averaged over. */
  public Nuisance averagingPhases(double noiseVariance) {
    return new Nuisance(leakage, phasePenalty, noiseVariance);
  }

  /** Solves for the leakage and the phases, given the surface's path. */
  public Solution solve(ComplexMatrix y, ComplexMatrix path) {
    double[] phases = new double[y.columns()];
    ComplexMatrix leak = leakage(y, path);
    for (int round = 0; hasPhases() && leakage && round < PHASE_ROUNDS; round++) {
      ComplexMatrix expected = plusColumn(path, leak);
      phases = phases(y, expected);
      ComplexMatrix counted = shrunk(y, doubts(y, expected));
      turnTogether(phases, turnedBack(counted, phases), path);
      leak = leakage(turnedBack(counted, phases), path);
    }
    return leakage ? solution(y, path, leak, phases) : solve(y, path, leak);
  }

  /** Solves for the phases alone, given the leakage too. */
  public Solution solve(ComplexMatrix y, ComplexMatrix path, ComplexMatrix leak) {
    double[] phases = hasPhases() ? phases(y, plusColumn(path, leak)) : new double[y.columns()];
    return solution(y, path, leak, phases);
  }

  /** Takes from each row what the leakage would absorb: its mean. */
  ComplexMatrix projected(ComplexMatrix rows) {
    return leakage ? plusColumn(rows, -1, meanColumn(rows)) : rows;
  }

  /** The same, but all zero if less than a part of the energy is left. */
  ComplexMatrix projected(ComplexMatrix rows, double least) {
    ComplexMatrix left = projected(rows);
    return leakage && left.energy() <= least * rows.energy() ? Products.times(0, left) : left;
  }

  /** Each column of {@code a} plus a single column. */
  public static ComplexMatrix plusColumn(ComplexMatrix a, ComplexMatrix column) {
    return plusColumn(a, 1, column);
  }

  /** Each snapshot times exp(-j phase). */
  public static ComplexMatrix turnedBack(ComplexMatrix y, double[] phasesRad) {
    Complex[] turns = new Complex[phasesRad.length];
    Arrays.setAll(turns, i -> Complex.polar(1, -phasesRad[i]));
    return y.map((p, i, value) -> value.times(turns[i]));
  }

  private Solution solution(
      ComplexMatrix y, ComplexMatrix path, ComplexMatrix leak, double[] phases) {
    ComplexMatrix expected = plusColumn(path, leak);
    ComplexMatrix turned = hasPhases() ? turnedBack(y, phases) : y;
    ComplexMatrix residual = Products.plus(turned, -1, expected);
    double[] costs = residual.columnEnergies();
    for (int i = 0; hasPhases() && i < costs.length; i++) {
      costs[i] += 2 * phasePenalty * (1 - Math.cos(phases[i]));
    }
    VonMises[] doubts = doubts(y, expected);
    if (doubts.length > 0) {
      Arrays.setAll(costs, i -> costs[i] + averagedAtNoise * doubts[i].logSharpness());
      residual = Products.plus(shrunk(turned, doubts), -1, expected);
    }
    return new Solution(leak, expected, phases, residual, costs);
  }

  /** How well each snapshot shows its phase. There are none unless phases are averaged over. */
  private VonMises[] doubts(ComplexMatrix y, ComplexMatrix expected) {
    VonMises[] doubts = new VonMises[averagedAtNoise > 0 ? y.columns() : 0];
    ComplexMatrix matches = Products.columnInners(expected, y);
    Arrays.setAll(doubts, i -> VonMises.of(2 * matches.get(0, i).magnitude() / averagedAtNoise));
    return doubts;
  }

  /** A snapshot, averaged over the phases that it may have, is smaller than itself. */
  private static ComplexMatrix shrunk(ComplexMatrix y, VonMises[] doubts) {
    return doubts.length == 0 ? y : y.map((p, i, value) -> value.times(doubts[i].meanCosine()));
  }

  private ComplexMatrix leakage(ComplexMatrix y, ComplexMatrix path) {
    return leakage ? meanColumn(Products.plus(y, -1, path)) : new ComplexMatrix(y.rows(), 1);
  }

  private double[] phases(ComplexMatrix y, ComplexMatrix expected) {
    double[] phases = new double[y.columns()];
    ComplexMatrix matches = Products.columnInners(expected, y);
    Arrays.setAll(phases, i -> Math.atan2(matches.im(0)[i], matches.re(0)[i] + phasePenalty));
    return phases;
  }

  /**
   * A strong leakage can turn together with all the phases at little cost, so alternating steps
   * would crawl in that direction. This finds the best common turn directly.
   */
  private void turnTogether(double[] phases, ComplexMatrix turned, ComplexMatrix path) {
    Complex match = Products.inner(projected(path), turned);
    for (double phase : phases) {
      match = match.plus(Complex.polar(phasePenalty, -phase));
    }
    double common = match.phaseRad();
    Arrays.setAll(phases, i -> phases[i] + common);
  }

  private static ComplexMatrix meanColumn(ComplexMatrix a) {
    return ComplexMatrix.of(a.rows(), 1, (row, unused) -> a.rowSum(row).times(1.0 / a.columns()));
  }

  private static ComplexMatrix plusColumn(ComplexMatrix a, double factor, ComplexMatrix column) {
    ComplexMatrix sum = a.copy();
    for (int row = 0; row < a.rows(); row++) {
      double[] re = sum.re(row);
      double[] im = sum.im(row);
      Complex shift = column.get(row, 0).times(factor);
      for (int i = 0; i < re.length; i++) {
        re[i] += shift.re();
        im[i] += shift.im();
      }
    }
    return sum;
  }
}
