package dev.mislab.api.bench;

import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.PredictionError;
import dev.mislab.estimate.Verdict;
import dev.mislab.math.Complex;
import dev.mislab.math.Decibels;
import dev.mislab.model.settings.SettingsTable;
import dev.mislab.results.Analysis;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToDoubleBiFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** The {@code [expect]} section, which turns a campaign into a regression test. */
public final class Expectations {
  /** The verdicts that can pass, from the best. An unsound estimate fails every test anyway. */
  private static final List<String> PASSING = List.of(Verdict.SOUND.key(), Verdict.LIMITED.key());

  private final List<Function<Analysis, ExpectationResult>> checks = new ArrayList<>();

  Expectations(SettingsTable expect, Settings settings) {
    if (expect.optionalText("verdict").isPresent()) {
      String worst = expect.oneOf("verdict", "", PASSING);
      checks.add(a -> verdict(a.estimate().verdict().key(), worst));
    }
    expect
        .words("terms", Estimate.TERMS)
        .ifPresent(wanted -> checks.add(a -> terms(a.estimate().terms(), wanted)));
    atMost(expect, "prediction_error_db", a -> known(a.predictionError(), PredictionError::db));
    atMost(expect, "cascade_nmse_db", a -> known(a.errors(), Analysis.Errors::cascadeNmseDb));
    atMost(expect, "d_nmse_db", a -> known(a.errors(), Analysis.Errors::dNmseDb));
    atMost(expect, "expected_nmse_db", a -> a.expectedNmseDb());
    atMost(expect, "residual_over_noise_db", a -> a.estimate().residualOverNoiseDb());
    atMost(expect, "max_retries", a -> a.run().map(RunFolder::retries).orElse(0));
    atMost(expect, "max_warnings", a -> a.estimate().warnings().size());
    int elements = settings.geometry().ms2().count();
    theta(
        "theta_phase_deg",
        expect.numbers("theta_phase_deg", elements),
        expect.number("theta_tolerance_deg", 2, 0, 180),
        (theta, deg) -> Math.IEEEremainder(Math.toDegrees(theta.phaseRad()) - deg, 360));
    theta(
        "theta_loss_db",
        expect.numbers("theta_loss_db", elements),
        expect.number("theta_tolerance_db", 0.3, 0, 100),
        (theta, lossDb) -> -Decibels.of(theta.power()) - lossDb);
  }

  /** Those of a run's latest session. */
  public static Expectations of(RunFolder run) {
    SettingsTable stored =
        SettingsTable.stored(run.latestSettings(), run.path().toString(), run.path());
    return new Expectations(stored.table("expect"), run.settings());
  }

  /** One line for each expectation that is not met. */
  public List<String> unmet(Analysis analysis) {
    return judge(analysis).stream()
        .filter(v -> !v.met())
        .map(v -> v.name() + ": " + v.message())
        .toList();
  }

  /** Empty if nothing is expected. Otherwise the estimate must be trustworthy as well. */
  public List<ExpectationResult> judge(Analysis analysis) {
    List<ExpectationResult> verdicts = new ArrayList<>();
    checks.forEach(check -> verdicts.add(check.apply(analysis)));
    if (!verdicts.isEmpty()) {
      verdicts.add(trust(analysis.estimate()));
    }
    return verdicts;
  }

  private static ExpectationResult trust(Estimate estimate) {
    boolean trusted = estimate.trustworthy();
    String how =
        trusted ? estimate.verdict().key() : "not sound: " + String.join("; ", estimate.warnings());
    return new ExpectationResult("trustworthy", trusted, "the fit is " + how);
  }

  private static ExpectationResult verdict(String found, String worst) {
    boolean met = PASSING.subList(0, PASSING.indexOf(worst) + 1).contains(found);
    return new ExpectationResult("verdict", met, "found " + found + ", at worst " + worst);
  }

  private static ExpectationResult terms(List<String> found, List<String> wanted) {
    boolean met = Set.copyOf(found).equals(Set.copyOf(wanted));
    return new ExpectationResult("terms", met, "found " + found + ", expected " + wanted);
  }

  private void atMost(SettingsTable expect, String key, ToDoubleFunction<Analysis> figure) {
    OptionalDouble limit = expect.optionalNumber(key, key.endsWith("_db") ? -400 : 0, 1e9);
    limit.ifPresent(most -> checks.add(a -> compare(key, figure.applyAsDouble(a), most)));
  }

  /** Judges a figure, which fails if it is NaN. */
  public static ExpectationResult compare(String key, double found, double most) {
    if (Double.isNaN(found)) {
      String remedy =
          key.equals("prediction_error_db")
              ? "it needs check_slots under [training]"
              : "without a simulated truth, use expected_nmse_db";
      return new ExpectationResult(key, false, "not known for this run; " + remedy);
    }
    if (found == Double.POSITIVE_INFINITY) {
      return new ExpectationResult(
          key, false, "unbounded, because part of the channel is not identified");
    }
    String number = key.endsWith("_db") ? "%.2f dB" : "%.0f";
    return new ExpectationResult(
        key, found <= most, Text.format("found " + number + ", at most " + number, found, most));
  }

  private void theta(
      String key,
      Optional<double[]> known,
      double tolerance,
      ToDoubleBiFunction<Complex, Double> error) {
    known
        .filter(values -> values.length > 0)
        .ifPresent(values -> checks.add(a -> worst(key, errors(a, values, error), tolerance)));
  }

  private static List<Double> errors(
      Analysis analysis, double[] known, ToDoubleBiFunction<Complex, Double> error) {
    return IntStream.range(0, known.length)
        .mapToObj(n -> Math.abs(error.applyAsDouble(analysis.estimate().theta().get(n), known[n])))
        .toList();
  }

  private static ExpectationResult worst(String key, List<Double> all, double tolerance) {
    // Doubles rank NaN highest, so an element without a value fails.
    double largest = Collections.max(all);
    String how =
        Double.isFinite(largest)
            ? Text.format("farthest off, by %.2f; at most %.2f", largest, tolerance)
            : "not identified";
    return new ExpectationResult(
        key, largest <= tolerance, "MS2 element " + (all.indexOf(largest) + 1) + " is " + how);
  }

  private static <T> double known(Optional<T> source, ToDoubleFunction<T> figure) {
    return source.map(figure::applyAsDouble).orElse(Double.NaN);
  }
}
