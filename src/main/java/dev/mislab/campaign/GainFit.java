package dev.mislab.campaign;

import dev.mislab.campaign.instrument.ChiSquare;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.commons.math3.distribution.GammaDistribution;

/**
 * Fits one complex gain to each receive and each transmit channel, so that snapshots from before a
 * break turn into their repeats after it. A change in the reference is a gain common to all.
 */
final class GainFit {
  private static final int SWEEPS = 30;
  private static final int PHASE_ROUNDS = 40;

  /** A channel whose energy is fewer standard deviations than this above its noise is dead. */
  private static final double LEAST_DEVIATIONS = 5;

  private static final double ERROR_CONFIDENCE = 0.95;

  /** One pattern at one position, measured twice. The variances are those of an entry. */
  record Repeat(
      int position, ComplexMatrix before, double noiseBefore, ComplexMatrix now, double noiseNow) {}

  private final List<Repeat> repeats;
  private final double unfitted;
  private final boolean commonPhase;
  private final int rx;
  private final int tx;
  private final double noiseBefore;
  private final double noiseNow;
  private final ComplexMatrix overlap;
  private final double[][] energyBefore;
  private final double[][] energyNow;
  private final Complex[] receive;
  private final Complex[] transmit;

  /**
   * Without a common phase, each repeat is turned onto its earlier snapshot in turn with fitting
   * the gains. Their phases are then known only against that of the first antenna pair.
   */
  static GainFit of(List<Repeat> repeats, boolean commonPhase) {
    if (commonPhase) {
      return new GainFit(repeats, distance(repeats), true);
    }
    ComplexMatrix first = repeats.get(0).now();
    List<Repeat> unchanged =
        turned(repeats, ComplexMatrix.of(first.rows(), first.columns(), (r, t) -> Complex.ONE));
    GainFit fit = new GainFit(unchanged, distance(unchanged), false);
    for (int round = 0; round < PHASE_ROUNDS; round++) {
      Complex turn = Complex.polar(1, -fit.gain().get(0, 0).phaseRad());
      ComplexMatrix gain = Products.scaledRows(fit.gain(), row -> turn);
      fit = new GainFit(turned(repeats, gain), fit.unfitted, false);
    }
    return fit;
  }

  /** {@code unfitted} is the squared distance that gains of 1 leave. */
  private GainFit(List<Repeat> repeats, double unfitted, boolean commonPhase) {
    this.repeats = List.copyOf(repeats);
    this.unfitted = unfitted;
    this.commonPhase = commonPhase;
    rx = repeats.get(0).before().rows();
    tx = repeats.get(0).before().columns();
    noiseBefore = repeats.stream().mapToDouble(Repeat::noiseBefore).average().orElseThrow();
    noiseNow = repeats.stream().mapToDouble(Repeat::noiseNow).average().orElseThrow();
    overlap = new ComplexMatrix(rx, tx);
    energyBefore = new double[rx][tx];
    energyNow = new double[rx][tx];
    repeats.forEach(this::accumulate);
    receive = new Complex[rx];
    transmit = new Complex[tx];
    Arrays.fill(transmit, Complex.ONE);
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
      Arrays.setAll(receive, r -> channelGain(r, true));
      Arrays.setAll(transmit, t -> channelGain(t, false));
    }
  }

  /** The rx x tx gains, now over before. */
  ComplexMatrix gain() {
    return ComplexMatrix.of(rx, tx, (r, t) -> receive[r].times(transmit[t]));
  }

  /** The chance that noise alone would give gains this far from 1. */
  double pValue() {
    return 1 - chiSquare().cumulativeProbability((unfitted - misfit()) / scatter());
  }

  /** An upper limit on the gains' mean squared relative error. */
  double error() {
    return chiSquare().inverseCumulativeProbability(ERROR_CONFIDENCE) * scatter() / signalEnergy();
  }

  /** Whether the gains account for the whole difference, apart from each position's own drift. */
  boolean explainsRepeats() {
    return new ChiSquare(freedom()).within(misfitBesideDrift(), energy(), noiseBefore + noiseNow);
  }

  /** What the gains leave unexplained, less the noise, over the signal. */
  double unexplainedDb() {
    return Decibels.of((misfitBesideDrift() - freedom() * (noiseBefore + noiseNow)) / energy());
  }

  private static double distance(List<Repeat> repeats) {
    return repeats.stream().mapToDouble(p -> p.before().distanceSquared(p.now())).sum();
  }

  /** Each repeat at the phase that brings it nearest to its earlier snapshot times the gains. */
  private static List<Repeat> turned(List<Repeat> repeats, ComplexMatrix gain) {
    List<Repeat> turned = new ArrayList<>();
    for (Repeat p : repeats) {
      ComplexMatrix now = Products.turnedOnto(p.now, Products.elementwise(gain, p.before));
      turned.add(new Repeat(p.position, p.before, p.noiseBefore, now, p.noiseNow));
    }
    return turned;
  }

  private void accumulate(Repeat repeat) {
    for (int r = 0; r < rx; r++) {
      for (int t = 0; t < tx; t++) {
        Complex before = repeat.before().get(r, t);
        Complex now = repeat.now().get(r, t);
        overlap.add(r, t, before.conjugate().times(now));
        energyBefore[r][t] += before.power() - repeat.noiseBefore();
        energyNow[r][t] += now.power() - repeat.noiseNow();
      }
    }
  }

  /** Takes the magnitude from the energies, since noise on both sides biases least squares low. */
  private Complex channelGain(int channel, boolean receiving) {
    Complex[] others = receiving ? transmit : receive;
    Complex sum = Complex.ZERO;
    double plain = 0;
    double before = 0;
    double now = 0;
    for (int other = 0; other < others.length; other++) {
      int r = receiving ? channel : other;
      int t = receiving ? other : channel;
      sum = sum.plus(others[other].conjugate().times(overlap.get(r, t)));
      plain += energyBefore[r][t];
      before += others[other].power() * energyBefore[r][t];
      now += energyNow[r][t];
    }
    double floor = LEAST_DEVIATIONS * Math.sqrt((double) repeats.size() * others.length);
    boolean alive = plain > floor * noiseBefore && now > floor * noiseNow && before > 0;
    return Complex.polar(alive ? Math.sqrt(now / before) : 1, sum.phaseRad());
  }

  /** The gain multiplies the earlier noise too, so each entry is scaled back to the plain noise. */
  private double misfit() {
    ComplexMatrix gain = gain();
    double sum = 0;
    for (Repeat repeat : repeats) {
      for (int r = 0; r < rx; r++) {
        for (int t = 0; t < tx; t++) {
          Complex g = gain.get(r, t);
          Complex miss = repeat.now().get(r, t).minus(g.times(repeat.before().get(r, t)));
          sum += 2 * miss.power() / (1 + g.power());
        }
      }
    }
    return sum;
  }

  /** The old positions were measured at different times, so each has a common phase of its own. */
  private double misfitBesideDrift() {
    ComplexMatrix gain = gain();
    Map<Integer, Complex> overlaps =
        repeats.stream()
            .collect(
                Collectors.toMap(
                    Repeat::position,
                    p -> Products.inner(Products.elementwise(gain, p.before()), p.now()),
                    Complex::plus));
    double saved = overlaps.values().stream().mapToDouble(o -> 2 * (o.magnitude() - o.re())).sum();
    return misfit() - 2 * saved / (1 + gain.energy() / rx / tx);
  }

  /** The variance of an entry's difference, widened by the product of the two noises. */
  private double scatter() {
    double measured = misfit() / Math.max(1, freedom() - unknowns());
    double variance = Math.max(noiseBefore + noiseNow, measured);
    return variance * (1 + variance * entries() / (4 * signalEnergy()));
  }

  private double signalEnergy() {
    double noise = entries() * noiseBefore;
    return Math.max(energy() - noise, noise / Math.sqrt(entries()));
  }

  private double energy() {
    return repeats.stream().mapToDouble(p -> p.before().energy()).sum();
  }

  /** The distribution of the gains' squared error, in units of the noise. */
  private GammaDistribution chiSquare() {
    return new GammaDistribution(null, unknowns(), 1);
  }

  private double unknowns() {
    return rx + tx - (commonPhase ? 1 : 1.5);
  }

  /** A repeat's own phase takes half of a complex degree of freedom. */
  private double freedom() {
    return entries() - (commonPhase ? 0 : repeats.size() / 2.0);
  }

  private int entries() {
    return repeats.size() * rx * tx;
  }
}
