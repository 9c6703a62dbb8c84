package dev.mislab.results;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.campaign.instrument.BandError;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.Method;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.Band;
import dev.mislab.model.Measurement;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.arrays.Notes;
import dev.mislab.model.signal.FlatnessSurvey;
import dev.mislab.model.signal.PhaseStability;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * Judges an estimate by what is known of its measurement beyond the numbers. A run is first put in
 * the form of its export, so that the two agree, and its live page and its early stop with them.
 */
public final class Circumstances {
  /** How flat the channel was over the band of a sample rate, as an array file holds it. */
  private record Echoes(FlatnessSurvey survey, double sampleRateHz) {}

  private Circumstances() {}

  /** A run's measurement, with the findings of its journal alone or of its whole folder. */
  public static MeasurementFile of(RunFolder run, Band band, List<Finding> findings) {
    Settings settings = run.settings();
    return new MeasurementFile(
        band,
        Optional.empty(),
        settings.knownCarrierHz(),
        OptionalDouble.of(settings.pitchMm()),
        run.simulated(),
        findings,
        run.gainError(),
        run.flatness()
            .map(
                survey -> Json.line(Json.tree(new Echoes(survey, settings.radio().sampleRateHz()))))
            .orElse(""),
        Notes.in(run.latestSettings()),
        Optional.empty());
  }

  static Estimate judge(MeasurementFile data, Estimate fitted) {
    Optional<Echoes> echoes = echoes(data);
    Estimate estimate =
        fitted
            .withGainError(data.gainError())
            .withFindings(
                data.findings().stream()
                    // What the band error means for this fit is worked out below.
                    .filter(f -> echoes.isEmpty() || !f.code().equals(BandError.BAND_ERROR_CODE))
                    .map(finding -> inView(fitted, data.measurement(), finding))
                    .toList());
    double claimedDb = estimate.expectedNmseDb();
    double noiseLimitDb =
        claimedDb - (estimate.residualOverNoiseDb() > 0 ? estimate.residualOverNoiseDb() : 0);
    return estimate.withFindings(
        echoes
            .flatMap(
                e ->
                    BandError.warning(survey(e, fitted), claimedDb, noiseLimitDb, e.sampleRateHz()))
            .map(warning -> fitted.isFreeRunning() ? BandError.withLeakage(warning) : warning)
            .stream()
            .toList());
  }

  /** How flat the channel was, to be shown beside an estimate. */
  static Optional<FlatnessSurvey> flatness(MeasurementFile data, Estimate estimate) {
    return echoes(data)
        .map(e -> estimate.isFreeRunning() ? survey(e, estimate).asUpperLimit() : e.survey());
  }

  private static Optional<Echoes> echoes(MeasurementFile data) {
    try {
      return data.echoes().isEmpty()
          ? Optional.empty()
          : Optional.of(Json.parse(data.echoes(), Echoes.class));
    } catch (IOException e) {
      throw new InputException(
          "`band` is not as mislab export wrote it; export again, or remove it", e);
    }
  }

  private static FlatnessSurvey survey(Echoes echoes, Estimate estimate) {
    if (!estimate.isFreeRunning()) {
      return echoes.survey();
    }
    ComplexMatrix cascade = estimate.cascade();
    double surfaceSnr = cascade.energy() / cascade.rows() / estimate.noiseVariance();
    return echoes.survey().withoutLeakage(Decibels.of(surfaceSnr));
  }

  /** Whether a random phase spoils an estimate depends on whether its fit found the phases. */
  private static Finding inView(Estimate estimate, Measurement measurement, Finding finding) {
    if (!finding.code().equals(PhaseStability.RANDOM_PHASE_CODE)) {
      return finding;
    }
    if (estimate.isFreeRunning()) {
      return finding.severity() == Finding.Severity.NOTE
          ? finding
          : Finding.note(finding.code(), "every snapshot had a random phase, which the fit found");
    }
    String needs =
        estimate.options().method() != Method.AUTO
            ? "the method auto"
            : measurement.patterns().isShared()
                ? "vary = true under [training]"
                : "more slots or positions";
    String message =
        "every snapshot has a random phase, and this fit did not find those phases, which takes "
            + needs
            + ". Or lock the radios to one oscillator, or use a reference channel";
    return finding.isError() ? finding : Finding.error(finding.code(), message);
  }
}
