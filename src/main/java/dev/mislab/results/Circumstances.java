package dev.mislab.results;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.campaign.instrument.BandError;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.Estimate;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.arrays.Notes;
import dev.mislab.model.signal.FlatnessSurvey;
import dev.mislab.model.signal.PhaseStability;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * What is known of a measurement beyond its numbers. Every estimate is judged with it, so that a
 * run, its export, its live page and its early stop agree.
 *
 * @param gainError the relative variance that corrections of the channels' gains add
 * @param band empty if the data does not say how flat the channel was
 */
public record Circumstances(
    boolean simulated, List<Finding> findings, double gainError, Optional<Band> band, Notes notes) {
  /** How flat the channel was over the band of a sample rate. */
  public record Band(FlatnessSurvey survey, double sampleRateHz) {}

  /** Those of a run, with the findings of its journal alone or of its whole folder. */
  public static Circumstances of(RunFolder run, List<Finding> findings) {
    double sampleRateHz = run.settings().radio().sampleRateHz();
    return new Circumstances(
        run.simulated(),
        findings,
        run.gainError(),
        run.flatness().map(survey -> new Band(survey, sampleRateHz)),
        Notes.in(run.latestSettings()));
  }

  /** Those that an array file carries. */
  public static Circumstances of(MeasurementFile file) {
    try {
      Optional<Band> band =
          file.band().isEmpty()
              ? Optional.empty()
              : Optional.of(Json.parse(file.band(), Band.class));
      return new Circumstances(
          file.simulated(), file.findings(), file.gainError(), band, file.notes());
    } catch (IOException e) {
      throw new InputException(
          "`band` is not as mislab export wrote it; export again, or remove it", e);
    }
  }

  /** The band as an array file holds it. */
  public String bandText() {
    return band.map(known -> Json.line(Json.tree(known))).orElse("");
  }

  Estimate judge(Estimate fitted) {
    Estimate estimate =
        fitted
            .withGainError(gainError)
            .withFindings(
                findings.stream()
                    // What the band error means for this fit is worked out below.
                    .filter(f -> band.isEmpty() || !f.code().equals(BandError.BAND_ERROR_CODE))
                    .map(finding -> inView(fitted, finding))
                    .toList());
    double claimedDb = estimate.expectedNmseDb();
    double noiseLimitDb =
        claimedDb - (estimate.residualOverNoiseDb() > 0 ? estimate.residualOverNoiseDb() : 0);
    return estimate.withFindings(
        band
            .flatMap(
                b ->
                    BandError.warning(survey(b, fitted), claimedDb, noiseLimitDb, b.sampleRateHz()))
            .map(warning -> fitted.isFreeRunning() ? BandError.withLeakage(warning) : warning)
            .stream()
            .toList());
  }

  /** How flat the channel was, to be shown beside an estimate. */
  Optional<FlatnessSurvey> flatness(Estimate estimate) {
    return band.map(
        b -> estimate.isFreeRunning() ? survey(b, estimate).asUpperLimit() : b.survey());
  }

  private static FlatnessSurvey survey(Band band, Estimate estimate) {
    if (!estimate.isFreeRunning()) {
      return band.survey();
    }
    ComplexMatrix cascade = estimate.cascade();
    double surfaceSnr = cascade.energy() / cascade.rows() / estimate.noiseVariance();
    return band.survey().withoutLeakage(Decibels.of(surfaceSnr));
  }

  /** Whether a random phase spoils an estimate depends on whether its fit found the phases. */
  private static Finding inView(Estimate estimate, Finding finding) {
    if (!finding.code().equals(PhaseStability.RANDOM_PHASE_CODE)) {
      return finding;
    }
    if (estimate.isFreeRunning()) {
      return finding.severity() == Finding.Severity.NOTE
          ? finding
          : Finding.note(finding.code(), "every snapshot had a random phase, which the fit found");
    }
    return finding.isError()
        ? finding
        : Finding.error(
            finding.code(),
            "every snapshot has a random phase, and this fit did not find those phases, which takes"
                + " the method auto and more snapshots than locked radios need. Otherwise: "
                + PhaseStability.CAUSE);
  }
}
