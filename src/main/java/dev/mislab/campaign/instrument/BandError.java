package dev.mislab.campaign.instrument;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.estimate.TrustLimits;
import dev.mislab.math.Decibels;
import dev.mislab.model.signal.FlatnessSurvey;
import dev.mislab.model.signal.FlatnessSurvey.Level;
import java.util.Optional;

/** Says how flat a channel is, and whether taking Y as the mean of the tones spoils an estimate. */
public final class BandError {
  public static final String BAND_ERROR_CODE = "band_error";

  /** What a new sample rate aims for, against the error that the noise alone leaves. */
  private static final double AIM_DB = -13;

  /** The error's amplitude grows as the square of the bandwidth. */
  private static final double DB_PER_DECADE = 40;

  /** Echoes differ from element to element, so little of their error is one common gain. */
  private static final double FILTER_SHARE = 0.85;

  private BandError() {}

  /**
   * A warning if the band error matters.
   *
   * @param claimedDb the cascade NMSE that is claimed without it
   * @param noiseLimitDb the cascade NMSE that the noise alone would leave
   */
  public static Optional<Finding> warning(
      FlatnessSurvey survey, double claimedDb, double noiseLimitDb, double sampleRateHz) {
    Level error = survey.bandError();
    if (!error.proven() || !(error.db() > claimedDb + TrustLimits.BAND_ERROR_DB)) {
      return Optional.empty();
    }
    double rateHz =
        roundDown(
            sampleRateHz * Math.pow(10, (noiseLimitDb + AIM_DB - error.db()) / DB_PER_DECADE));
    String seen =
        Text.format(
            "Y is the mean over the pilot's band, and its surface path differs by %.1f dB from the"
                + " channel at the carrier, where the estimate could otherwise reach %.1f dB",
            error.db(), claimedDb);
    String message =
        survey.commonShare() > FILTER_SHARE
            ? Text.format(
                "the channel is not flat: %s. Nearly all of that is one gain of %.2f dB, as the radios'"
                    + " filters leave, which scales the cascade and does not affect D. Widen the filters;"
                    + " if echoes are the cause, set sample_rate_hz = %.0f or less under [radio] and on"
                    + " both radios",
                seen, survey.commonGainDb(), rateHz)
            : Text.format(
                "echoes are too long for this sample rate: %s. Set sample_rate_hz = %.0f or less under"
                    + " [radio] and on both radios",
                seen, rateHz);
    return Optional.of(Finding.warning(BAND_ERROR_CODE, message));
  }

  /**
   * The same with no fit, against the noise that a plan's snapshots would leave in the cascade, or
   * that of one snapshot if they are too few.
   */
  public static Optional<Finding> warning(FlatnessSurvey survey, Plan plan) {
    var radio = plan.settings().radio();
    double unknowns = (radio.rx() + radio.tx() - 1.0) * plan.patterns().elements();
    double entries = (double) radio.rx() * radio.tx() * plan.snapshots();
    double expectedDb = Decibels.of(Math.min(1, unknowns / entries)) - survey.surfaceSnrDb();
    return warning(survey, expectedDb, expectedDb, radio.sampleRateHz());
  }

  /** A warning from a survey that could not take the leakage out, which says so. */
  public static Finding withLeakage(Finding warning) {
    return Finding.warning(
        BAND_ERROR_CODE,
        warning.message()
            + ". With free-running radios that figure is an upper limit, because it includes the leakage's own band error, which does no harm");
  }

  /** Adds the survey's fields, which are null if there is none. */
  public static void writeTo(ObjectNode json, Optional<FlatnessSurvey> survey) {
    json.putNull("flatness");
    survey.ifPresent(
        found -> {
          ObjectNode flatness = json.putObject("flatness");
          put(flatness, "tone_variation", found.toneVariation());
          put(flatness, "band_error", found.bandError());
        });
  }

  /** One line for people. */
  public static String describe(FlatnessSurvey survey) {
    return Text.format(
        "the tones vary by %s; band error %s in the surface's path",
        words(survey.toneVariation()), words(survey.bandError()));
  }

  private static void put(ObjectNode json, String name, Level level) {
    json.set(name + "_db", Json.number(level.db()));
    json.put(name + "_is_upper_limit", !level.proven());
  }

  private static String words(Level level) {
    return Text.format(
        level.proven() ? "%.1f dB" : "under %.0f dB",
        level.proven() ? level.db() : Math.ceil(level.db()));
  }

  /** To 1, 2 or 5 times a power of ten. */
  private static double roundDown(double value) {
    double decade = Math.pow(10, Math.floor(Math.log10(value)));
    return decade * (value >= 5 * decade ? 5 : value >= 2 * decade ? 2 : 1);
  }
}
