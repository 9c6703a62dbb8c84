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
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToDoubleBiFunction;
import java.util.function.ToDoubleFunction;

/** The {@code [expect]} section, which turns a campaign into a regression test. */
public final class Expectations {
  private final List<Function<Analysis, ExpectationResult>> checks = new ArrayList<>();

  private Expectations() {}

  static Expectations read(SettingsTable expect, Settings settings) {
    Expectations all = new Expectations();
    all.verdict(expect);
    all.terms(expect);
    all.atMost(
        expect,
        "prediction_error_db",
        a -> a.predictionError().map(PredictionError::db).orElse(Double.NaN));
    all.atMost(expect, "cascade_nmse_db", a -> scored(a, Analysis.Errors::cascadeNmseDb));
    all.atMost(expect, "d_nmse_db", a -> scored(a, Analysis.Errors::dNmseDb));
    all.atMost(expect, "expected_nmse_db", a -> a.expectedNmseDb());
    all.atMost(expect, "residual_over_noise_db", a -> a.estimate().residualOverNoiseDb());
    all.atMost(expect, "max_retries", a -> a.run().map(RunFolder::retries).orElse(0));
    all.atMost(expect, "max_warnings", a -> a.estimate().warnings().size());
    int elements = settings.geometry().ms2().count();
    all.theta(
        "theta_phase_deg",
        expect.numbers("theta_phase_deg", elements),
        expect.number("theta_tolerance_deg", 2, 0, 180),
        (theta, deg) -> Math.IEEEremainder(Math.toDegrees(theta.phaseRad()) - deg, 360));
    all.theta(
        "theta_loss_db",
        expect.numbers("theta_loss_db", elements),
        expect.number("theta_tolerance_db", 0.3, 0, 100),
        (theta, lossDb) -> -Decibels.of(theta.power()) - lossDb);
    return all;
  }

  /** Those of a run's latest session. */
  public static Expectations of(RunFolder run) {
    SettingsTable stored =
        SettingsTable.stored(run.latestSettings(), run.path().toString(), run.path());
    return read(stored.table("expect"), run.settings());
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
      verdicts.add(trust(analysis));
    }
    return verdicts;
  }

  private static ExpectationResult trust(Analysis analysis) {
    boolean trusted = analysis.estimate().trustworthy();
    String why = String.join("; ", analysis.estimate().warnings());
    return new ExpectationResult(
        "trustworthy",
        trusted,
        trusted
            ? "the fit is " + analysis.estimate().verdict().key()
            : "the fit is not sound: " + why);
  }

  /** The worst verdict that passes. An unsound estimate fails every test anyway. */
  private void verdict(SettingsTable expect) {
    if (expect.optionalText("verdict").isPresent()) {
      List<String> passing = List.of(Verdict.SOUND.key(), Verdict.LIMITED.key());
      String worst = expect.oneOf("verdict", "", passing);
      checks.add(
          a -> {
            String found = a.estimate().verdict().key();
            boolean met = passing.subList(0, passing.indexOf(worst) + 1).contains(found);
            return new ExpectationResult("verdict", met, "found " + found + ", at worst " + worst);
          });
    }
  }

  private void terms(SettingsTable expect) {
    expect
        .words("terms", Estimate.TERMS)
        .ifPresent(
            wanted ->
                checks.add(
                    a -> {
                      List<String> found = a.estimate().terms();
                      return new ExpectationResult(
                          "terms",
                          Set.copyOf(found).equals(Set.copyOf(wanted)),
                          "found " + found + ", expected " + wanted);
                    }));
  }

  private void atMost(SettingsTable expect, String key, ToDoubleFunction<Analysis> figure) {
    OptionalDouble limit = expect.optionalNumber(key, key.endsWith("_db") ? -400 : 0, 1e9);
    limit.ifPresent(most -> checks.add(a -> compare(key, figure.applyAsDouble(a), most)));
  }

  /** Judges a figure, which fails if it is NaN. */
  public static ExpectationResult compare(String key, double found, double most) {
    if (Double.isNaN(found)) {
      return new ExpectationResult(
          key,
          false,
          "not known for this run; "
              + (key.equals("prediction_error_db")
                  ? "it needs check_slots under [training]"
                  : "without a simulated truth, use expected_nmse_db"));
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
    known.ifPresent(values -> checks.add(a -> worst(key, a, values, tolerance, error)));
  }

  private static ExpectationResult worst(
      String key,
      Analysis analysis,
      double[] known,
      double tolerance,
      ToDoubleBiFunction<Complex, Double> error) {
    int worst = 0;
    double largest = -1;
    for (int n = 0; n < known.length; n++) {
      double off = Math.abs(error.applyAsDouble(analysis.estimate().theta().get(n), known[n]));
      // Double.compare ranks NaN highest, so an element without a value fails.
      if (Double.compare(off, largest) > 0) {
        worst = n;
        largest = off;
      }
    }
    if (!Double.isFinite(largest)) {
      return new ExpectationResult(
          key, false, Text.format("MS2 element %d is not identified", worst + 1));
    }
    return new ExpectationResult(
        key,
        largest <= tolerance,
        Text.format(
            "MS2 element %d is farthest off, by %.2f; at most %.2f",
            worst + 1, largest, tolerance));
  }

  private static double scored(Analysis analysis, ToDoubleFunction<Analysis.Errors> figure) {
    return analysis.errors().map(figure::applyAsDouble).orElse(Double.NaN);
  }
}
