package dev.mislab.estimate;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.Observations;
import dev.mislab.math.Decibels;
import dev.mislab.model.Measurement;
import java.util.Optional;

/**
 * What the model fails to explain, beyond the noise. Each part is a power relative to that of the
 * surface's path, and is 0 unless it is significant.
 *
 * @param inResidual the residual's excess over the noise
 * @param repeating what comes back with the same pattern at every position
 * @param absorbed what only the check patterns show, because the fit has taken it into the cascade
 */
record ModelError(double inResidual, double repeating, double absorbed) {
  static final String FINDING_CODE = "model_error";

  /** The part of the error that the check patterns must show beyond doubt, in standard errors. */
  private static final double SIGNIFICANT = 4.5;

  /**
   * The error that the check patterns show and the fit's own residual does not.
   *
   * @param estimationError what the noise in the fitted unknowns adds to a prediction
   */
  static double absorbed(CheckErrors checks, double residualVariance, double estimationError) {
    // The standard error grows with the error itself, so with few checks only a ratio can show it.
    double chance = Math.exp(SIGNIFICANT * checks.standardError() / checks.error());
    return checks.error() > chance * (residualVariance + 2 * estimationError)
        ? (checks.error() - residualVariance - estimationError) / checks.signal()
        : 0;
  }

  double size() {
    return Math.max(inResidual, repeating) + absorbed;
  }

  /**
   * The NMSE that this error leaves in the cascade. All antennas share it, and it repeats with the
   * pattern, so it averages out only over distinct patterns, and never completely.
   */
  double cascadeNmse(Observations data, boolean coupled) {
    // What a coupled fit leaves follows the pattern, even where it differs by position.
    int sets = coupled && data.measurement().patterns().isShared() ? 1 : data.slabs().length;
    double perPattern = (double) data.elements() / data.slots();
    return inResidual * (perPattern / sets + TrustLimits.MODEL_BIAS)
        + Math.max(absorbed, repeating * Math.min(1, perPattern));
  }

  /** States the size and the likely cause, if there is any model error. */
  Optional<Finding> finding(Measurement measurement, boolean coupled) {
    if (!(size() > 0)) {
      return Optional.empty();
    }
    double db = Decibels.of(size());
    boolean large = db > TrustLimits.WORST_MODEL_ERROR_DB;
    String seen =
        Text.format(
            large
                ? "the model does not fit: it misses %.1f dB of the surface's path"
                : "the model misses %.1f dB of the surface's path, and the error bars allow for that, apart from one gain common to the whole cascade",
            db);
    return Optional.of(
        Finding.warning(FINDING_CODE, seen + ". " + cause(measurement, coupled)).asErrorIf(large));
  }

  private String cause(Measurement measurement, boolean coupled) {
    String more = measurement.y().positions() == 1 ? "more slots and " : "";
    String vary =
        measurement.patterns().isShared()
            ? ". With " + more + "vary = true under [training], the fit can learn more of it"
            : "";
    if (coupled) {
      return "The likely cause is coupling that reaches further, or differs more from element to element, than the model's"
          + vary;
    }
    if (absorbed > 0 || repeating > 0) {
      return "The error follows the patterns: check that C is what MS1 really applied (state table, settling time), and look for coupling between its elements"
          + vary;
    }
    return "The residual is above the noise: likely causes are short settling times, unsteady gain, movement in the room, and coupling between MS1's elements";
  }
}
