package dev.mislab.results;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.campaign.instrument.BandError;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.diagnosis.Diagnosis;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.Band;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.signal.FlatnessSurvey;
import dev.mislab.model.signal.PhaseStability;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.IntFunction;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;

/**
 * A measurement from a run folder or from an array file, with all that is known of it beyond the
 * numbers. A run is put in the form of its export, so that the two are judged alike, and its live
 * page and its early stop with them.
 *
 * @param run empty for an array file
 */
public record Input(Path path, MeasurementFile data, Optional<RunFolder> run) {
  /** Two values may be all of one bit, or the half of two bits that a Hadamard set uses. */
  private static final int LEAST_BITS = 2;

  private static final int MOST_BITS = 8;

  /** How flat the channel was over the band of a sample rate, as an array file holds it. */
  private record Echoes(FlatnessSurvey survey, double sampleRateHz) {}

  /** Data that is in no file. */
  public static Input of(MeasurementFile data) {
    return new Input(Path.of(""), data, Optional.empty());
  }

  public static Input of(RunFolder run, Band band) throws IOException {
    return new Input(run.path(), exported(run, band, run.findingsOfY()), Optional.of(run));
  }

  /** A run that is still being measured, whose raw files are not read. */
  public static Input soFar(RunFolder run, Band band) {
    return of(exported(run, band, run.journalFindings()));
  }

  /** The measured frequency that is nearest, if one is given. */
  public Input at(OptionalDouble frequencyHz) {
    return frequencyHz.isEmpty() ? this : new Input(path, data.at(frequencyHz.getAsDouble()), run);
  }

  /**
   * The table behind C, which gives MS1's states their numbers. A run records its table, and so may
   * a band. Other files show it only by using all evenly spaced states.
   */
  public Optional<StateTable> toldStates() {
    BySlab patterns = data.band().measurements().get(0).patterns();
    return data.band()
        .states()
        .map(Band.States::told)
        .or(() -> run.map(folder -> folder.plan().patterns().table()))
        .or(
            () ->
                IntStream.rangeClosed(LEAST_BITS, MOST_BITS)
                    .mapToObj(StateTable::ideal)
                    .filter(table -> table.statesUsed(patterns) == table.states())
                    .findFirst());
  }

  public Analysis analyse(FitOptions options) {
    return analyse(f -> options, (estimate, f) -> {});
  }

  /**
   * Fits, diagnoses and judges, and scores a run that has a truth. Every analysis is made here. A
   * file of the user's own is also searched for the mistakes made in writing one.
   *
   * @param options for each frequency
   * @param fitted hears of the estimate at each frequency of a band, if the surface has an MS2
   */
  public Analysis analyse(IntFunction<FitOptions> options, ObjIntConsumer<Estimate> fitted) {
    try {
      Optional<BandFit> sweep =
          Optional.of(data.band())
              .filter(Band::isSwept)
              .map(band -> new BandFit(band, options, fitted));
      Estimate judged =
          judge(
              sweep
                  .map(BandFit::covering)
                  .orElseGet(() -> Diagnosis.fit(data.measurement(), options.apply(0))));
      return Analysis.scored(
          this,
          data.numbering()
              .map(assumed -> FileMistakes.review(data.measurement(), judged, assumed))
              .orElse(judged),
          sweep.map(BandFit::fits).orElse(List.of()));
    } catch (InputException unusable) {
      throw path.toString().isEmpty()
          ? unusable
          : new InputException(path + ": " + unusable.getMessage(), unusable);
    }
  }

  private static MeasurementFile exported(RunFolder run, Band band, List<Finding> findings) {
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
        run.notes(),
        Optional.empty());
  }

  private Estimate judge(Estimate fitted) {
    Optional<Echoes> echoes = echoes();
    Estimate estimate =
        fitted
            .withGainError(data.gainError())
            .withFindings(
                data.findings().stream()
                    // What the band error means for this fit is worked out below.
                    .filter(f -> echoes.isEmpty() || !f.code().equals(BandError.BAND_ERROR_CODE))
                    .map(finding -> inView(fitted, finding))
                    .toList());
    double claimedDb = estimate.expectedNmseDb();
    double noiseLimitDb =
        claimedDb - (estimate.residualOverNoiseDb() > 0 ? estimate.residualOverNoiseDb() : 0);
    double bandError =
        echoes
            .map(e -> survey(e, fitted).bandError())
            .filter(error -> error.proven())
            .map(error -> Decibels.toPowerRatio(error.db()))
            .orElse(0.0);
    return estimate
        .widened(bandError, n -> 0)
        .withFindings(
            echoes
                .flatMap(
                    e ->
                        BandError.warning(
                            survey(e, fitted), claimedDb, noiseLimitDb, e.sampleRateHz()))
                .map(warning -> fitted.isFreeRunning() ? BandError.withLeakage(warning) : warning)
                .stream()
                .toList());
  }

  /** How flat the channel was, to be shown beside an estimate. */
  Optional<FlatnessSurvey> flatness(Estimate estimate) {
    return echoes()
        .map(e -> estimate.isFreeRunning() ? survey(e, estimate).asUpperLimit() : e.survey());
  }

  private Optional<Echoes> echoes() {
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
  private Finding inView(Estimate estimate, Finding finding) {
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
            : data.measurement().patterns().isShared()
                ? "vary = true under [training]"
                : "more slots or positions";
    String message =
        "every snapshot has a random phase, and this fit did not find those phases, which takes "
            + needs
            + ". Or lock the radios to one oscillator, or use a reference channel";
    return finding.isError() ? finding : Finding.error(finding.code(), message);
  }
}
