package dev.mislab.estimate;

import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.uncertainty.Variances;
import java.util.List;
import java.util.Optional;

/**
 * How good a fit is, judged without a truth. {@link Estimate} describes the figures.
 *
 * @param choice why the model was chosen
 * @param undetermined the elements that cannot be identified, from 0
 */
record Quality(
    Optional<PredictionError> predictionError,
    double residualDb,
    double noiseVariance,
    double residualOverNoiseDb,
    double heldOutErrorDb,
    Variances variances,
    List<Integer> undetermined,
    String choice,
    FitOptions options) {
  Quality with(Variances wider) {
    return new Quality(
        predictionError,
        residualDb,
        noiseVariance,
        residualOverNoiseDb,
        heldOutErrorDb,
        wider,
        undetermined,
        choice,
        options);
  }
}
