package dev.mislab.results;

import dev.mislab.base.Finding;
import dev.mislab.base.Progress;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.diagnosis.Diagnosis;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.Band;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Fits every frequency of a band. The terms are chosen once, from the middle and both ends, and
 * each frequency starts from its neighbour nearer the middle.
 */
final class BandFit {
  private static final int RANGES_NAMED = 4;
  private static final Set<String> LINEAR_TERMS = Set.of("drift", "leakage");

  /** Below this ratio of signal to noise in the unknowns, an estimate is called mostly noise. */
  private static final double LEAST_SIGNAL = 4;

  /** Over the whole band, a dead element is within this many times its own error... */
  private static final double DEAD_IN_NOISE = 8;

  /** ...or below this part of the usual element's power. */
  private static final double DEAD_CROSSTALK = 1e-3;

  private final Band band;
  private final IntFunction<FitOptions> asked;

  private final Method method;
  private final Set<String> terms = new LinkedHashSet<>();

  /** The estimate of the middle frequency, with the diagnosis of the bench. */
  private final Estimate centre;

  private final SavedResult.Fit[] fits;

  /** {@code fitted} hears of each frequency that the estimator fits, as it does all with an MS2. */
  BandFit(Band band, IntFunction<FitOptions> asked, ObjIntConsumer<Estimate> fitted) {
    this.band = band;
    this.asked = asked;
    Estimate middle = Diagnosis.fit(band.at(band.centre()), asked.apply(band.centre()));
    List<Estimate> telling = new ArrayList<>(List.of(middle));
    // An end of the band that the model cannot fit must not choose the model for the rest.
    IntStream.of(0, band.size() - 1)
        .filter(f -> f != band.centre())
        .mapToObj(f -> Estimator.fit(band.at(f), asked.apply(f)))
        .filter(Estimate::trustworthy)
        .forEach(telling::add);
    method =
        telling.stream().anyMatch(probe -> probe.method() == Method.TALS)
            ? Method.TALS
            : middle.method();
    telling.forEach(probe -> terms.addAll(probe.terms()));
    centre =
        method == middle.method() && terms.size() == middle.terms().size()
            ? middle
            : Diagnosis.fit(band.at(band.centre()), options(band.centre(), middle));
    fits = new SavedResult.Fit[band.size()];
    walkOutward(LinearBand.of(band, centre), fitted);
  }

  /** Each has only the findings of its own frequency. */
  List<SavedResult.Fit> fits() {
    return List.of(fits);
  }

  private void walkOutward(Optional<LinearBand> linear, ObjIntConsumer<Estimate> fitted) {
    int done = 0;
    for (int step : new int[] {1, -1}) {
      Estimate neighbour = centre;
      for (int f = band.centre() + Math.min(0, step); f >= 0 && f < fits.length; f += step) {
        StoppedException.throwIfInterrupted();
        Optional<SavedResult.Fit> shared = linear.isEmpty() ? Optional.empty() : linear.get().at(f);
        if (shared.isPresent()) {
          fits[f] = shared.get();
        } else {
          Estimate estimate = fit(f, neighbour);
          fitted.accept(estimate, f);
          fits[f] = SavedResult.Fit.of(estimate);
          neighbour = estimate.trustworthy() ? estimate : neighbour;
        }
        asked.apply(f).progress().update(++done, fits.length);
      }
    }
  }

  /** A nonlinear fit to little but noise would take long, and may run away. */
  private Estimate fit(int f, Estimate neighbour) {
    Measurement measurement = band.at(f);
    FitOptions options = options(f, neighbour).withProgress(Progress.IGNORED);
    if (hasSignal(measurement, measurement.noiseVariance().orElse(neighbour.noiseVariance()))) {
      Estimate full = Estimator.fit(measurement, options);
      if (Double.isFinite(full.leakage().energy() + full.cascade().energy())) {
        return full;
      }
    }
    return Estimator.fit(
        measurement, options.withTerms(terms.stream().filter(LINEAR_TERMS::contains).toList()));
  }

  /** Whether what changes with the patterns is well above the noise that the cascade takes up. */
  private static boolean hasSignal(Measurement measurement, double noiseVariance) {
    Tensor y = measurement.y();
    double energy =
        IntStream.range(0, y.positions())
            .mapToDouble(u -> Products.lessMeanRow(y.slab(u).transpose()).energy())
            .sum();
    double entries = (double) y.rx() * y.tx() * (y.slots() - 1) * y.positions();
    double unknowns = (y.rx() + y.tx() - 1.0) * measurement.geometry().ms1().count();
    return !(energy < noiseVariance * (entries + LEAST_SIGNAL * unknowns));
  }

  private FitOptions options(int f, Estimate neighbour) {
    FitOptions own = asked.apply(f);
    FitOptions chosen =
        own.method() == Method.AUTO && method == Method.TALS
            ? FitOptions.of(method).withSeed(own.seed()).withRoomTerms()
            : own;
    return chosen.withTerms(terms).startingFrom(neighbour.model());
  }

  /** The estimate of the middle, with the findings of every frequency in place of its own. */
  Estimate covering() {
    List<Finding> findings = new ArrayList<>();
    Set<String> replaced = new HashSet<>(hasSilentElement() ? Set.of() : Set.of("dead_element"));
    Set<String> kinds = new HashSet<>();
    for (Finding first : fits().stream().flatMap(fit -> fit.findings().stream()).toList()) {
      replaced.add(first.code());
      if (kinds.add(first.code() + first.severity())) {
        BitSet at = new BitSet();
        for (int f = 0; f < fits.length; f++) {
          at.set(
              f,
              fits[f].findings().stream()
                  .anyMatch(
                      own ->
                          own.code().equals(first.code()) && own.severity() == first.severity()));
        }
        findings.add(first.about(name(at)));
      }
    }
    return centre.withoutFindings(replaced).withFindings(findings);
  }

  /** An element in a fade at one frequency is not dead if it shows at the others. */
  private boolean hasSilentElement() {
    double[] powers = new double[centre.g().columns()];
    double[] errors = new double[powers.length];
    for (SavedResult.Fit fit : fits) {
      double[] energies = fit.cascade().columnEnergies();
      Arrays.setAll(powers, m -> powers[m] + energies[m]);
      for (double[] std : fit.cascadeStd()) {
        Arrays.setAll(errors, m -> errors[m] + std[m] * std[m]);
      }
    }
    double crosstalk = DEAD_CROSSTALK * StatUtils.percentile(powers, 50);
    return !IntStream.range(0, powers.length)
        .allMatch(m -> powers[m] > Math.max(DEAD_IN_NOISE * errors[m], crosstalk));
  }

  /** Such as "at 12 of 201 frequencies (5.1 GHz to 5.15 GHz, 5.9 GHz)". */
  private String name(BitSet at) {
    List<String> ranges = new ArrayList<>();
    for (int from = at.nextSetBit(0); from >= 0; from = at.nextSetBit(at.nextClearBit(from))) {
      int to = at.nextClearBit(from) - 1;
      ranges.add(
          Text.gigahertz(band.frequenciesHz()[from])
              + (to > from ? " to " + Text.gigahertz(band.frequenciesHz()[to]) : ""));
    }
    String named =
        String.join(", ", ranges.subList(0, Math.min(RANGES_NAMED, ranges.size())))
            + (ranges.size() > RANGES_NAMED ? " and more" : "");
    return at.cardinality() == fits.length
        ? "at every frequency"
        : Text.format("at %d of %d frequencies (%s)", at.cardinality(), fits.length, named);
  }
}
