package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.ScalarFit;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntBinaryOperator;
import java.util.function.IntUnaryOperator;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.util.MathArrays;

/**
 * Where a fit's residual lies. The prediction is split into groups, such as the antennas at each
 * position or the states of each element, and each group gets the gain that fits the residual best.
 * Noise spreads evenly over any such split, and a {@link Flaw} or a {@link Bias} gathers in one.
 */
public final class ResidualMap {
  /** A flaw must explain this part of what is not noise, or it may be coupling in disguise. */
  private static final double LEAST_SHARE = 0.25;

  /** A receiver's figure for its noise may be low by this ratio. */
  private static final double NOISE_MARGIN = 1.1;

  /** What is below this part of the surface's path may be the solver's own error. */
  private static final double NEGLIGIBLE = 1e-6;

  /** What is explained counts as a bias from this many standard deviations above chance. */
  private static final double DEVIATIONS = 1.5;

  /** The receive or the transmit antennas, with a gain for each antenna and slab. */
  record Side(IntUnaryOperator antennaOfPair, ScalarFit[][] gains) {}

  final Fit fit;
  final Observations data;

  /** The prediction, less what the leakage holds. */
  final ComplexMatrix path;

  final List<Side> sides;

  /** A gain for each element and sector of its nominal phase. */
  final ScalarFit[][] byState;

  /** A gain for each slab, on the elements that MS2 covers. */
  final ScalarFit[] underMs2;

  /** Model error that antennas or positions share raises every test, as the usual element shows. */
  private final double usualRatio;

  private final double pathEnergy;

  /** {@code told} has the patterns as they were before any flaw was taken out. */
  public ResidualMap(Fit fit, BySlab told) {
    this.fit = fit;
    data = fit.data();
    path = lessLeakage(fit.predicted());
    pathEnergy = fit.pathEnergy();
    int rx = data.rx();
    sides = List.of(side(rx, p -> p % rx), side(data.tx(), p -> p / rx));
    byState = new ScalarFit[data.elements()][];
    Arrays.setAll(byState, m -> groups(ElementStates.SECTORS));
    underMs2 = groups(data.allSlabs());
    splitByElement(told);
    double[] ratios = Arrays.stream(byState).mapToDouble(own -> test(own, 0, 1).ratio()).toArray();
    double usual = StatUtils.percentile(ratios, 50);
    usualRatio = usual > 1 && Double.isFinite(usual) ? usual : 1;
  }

  private Side side(int count, IntUnaryOperator antenna) {
    int slabs = data.allSlabs();
    ScalarFit[] all =
        gains(fit.residual(), path, count * slabs, (u, p) -> antenna.applyAsInt(p) * slabs + u);
    ScalarFit[][] gains = new ScalarFit[count][];
    Arrays.setAll(gains, a -> Arrays.copyOfRange(all, a * slabs, (a + 1) * slabs));
    return new Side(antenna, gains);
  }

  private void splitByElement(BySlab told) {
    ComplexMatrix conjugate = fit.model().cascade().conjugate();
    // Arbitrary phases have taken in their share of any flaw.
    double kept = fit.model().nuisance().entries(data.pairs()) / data.pairs();
    double[] energies = MathArrays.scale(kept, conjugate.columnEnergies());
    int[][] sectors = ElementStates.sectors(told.at(0));
    for (int u : data.slabs()) {
      ComplexMatrix matches =
          Products.times(fit.residual().columns(u * data.pairs(), data.pairs()), conjugate);
      ComplexMatrix c = data.measurement().patterns().at(u);
      List<Complex> response = fit.model().response().row(u);
      sectors = told.isShared() ? sectors : ElementStates.sectors(told.at(u));
      for (int s : data.keptSlots(u)) {
        for (int m = 0; m < energies.length; m++) {
          Complex seen = matches.get(s, m).times(energies[m] > 0 ? 1 / energies[m] : 0);
          Complex wave = c.get(s, m).times(response.get(m));
          byState[m][sectors[s][m]].add(seen, wave, energies[m]);
          if (!data.window().isOutside(u, m)) {
            underMs2[u].add(seen, wave, energies[m]);
          }
        }
      }
    }
  }

  /** The one of these flaws that explains most, with its new values, if any shows. */
  public Optional<Flaw> worst(Collection<Flaw> flaws) {
    return flaws.stream()
        .flatMap(flaw -> flaw.suspects(this).stream())
        .filter(suspect -> shows(suspect.test()))
        .max(Comparator.comparingDouble(suspect -> suspect.test().excess()))
        // A wrong response of MS2 also changes each antenna's gain from position to position.
        .filter(suspect -> suspect.test().excess() > LackOfFit.of(fit).response().excess())
        .map(Flaw.Suspect::flaw);
  }

  /** For each element, less what the best of so many gains by chance. */
  List<FTest> stateTests() {
    double luck = fit.variance() * Math.log(byState.length);
    return Arrays.stream(byState).map(own -> test(own, luck, 1)).toList();
  }

  /** Whether what a test explains is beyond chance and model error. */
  boolean shows(FTest test) {
    double notNoise =
        data.measurement().noiseVariance().stream()
            .map(noise -> fit.error() - NOISE_MARGIN * noise * fit.freedom())
            .findAny()
            .orElse(fit.model().isCoupled() ? fit.error() : 0);
    double floor = NEGLIGIBLE * pathEnergy + data.noiseFloor() * data.entries();
    return test.excess() > Math.max(LEAST_SHARE * notNoise, floor)
        && test.over(usualRatio).exceeds(1);
  }

  /** What a test explains and noise hardly would, as a part of the surface's path. */
  double beyondChance(FTest test) {
    double chance = test.unknowns() + DEVIATIONS * Math.sqrt(test.unknowns());
    double beyond = test.gain() - chance * usualRatio * test.noiseVariance();
    return beyond > 0 && test.freedom() >= 1 ? beyond / pathEnergy : 0;
  }

  /** Some values of snapshots, less what the leakage would hold of them. */
  ComplexMatrix lessLeakage(ComplexMatrix values) {
    return fit.model().has(Leakage.TERM) ? Products.lessMeanRow(values) : values;
  }

  /** The gains of a basis that fit some values, in groups of a slab and an antenna pair. */
  ScalarFit[] gains(ComplexMatrix values, ComplexMatrix basis, int count, IntBinaryOperator group) {
    ScalarFit[] gains = groups(count);
    int pairs = data.pairs();
    for (int u : data.slabs()) {
      int[] slots = data.keptSlots(u);
      for (int p = 0, i = u * pairs; p < pairs; p++, i++) {
        ScalarFit own = gains[group.applyAsInt(u, p)];
        for (int s : slots) {
          own.add(values.get(s, i), basis.get(s, i), 1);
        }
      }
    }
    return gains;
  }

  /** Tests groups, less an energy and so many unknowns that are accounted for already. */
  FTest test(ScalarFit[] groups, double explained, int known) {
    return FTest.against(
        fit,
        Arrays.stream(groups).mapToDouble(ScalarFit::explained).sum() - explained,
        Arrays.stream(groups).filter(group -> group.energy() > 0).count() - (double) known);
  }

  private static ScalarFit[] groups(int count) {
    return Stream.generate(ScalarFit::new).limit(count).toArray(ScalarFit[]::new);
  }
}
