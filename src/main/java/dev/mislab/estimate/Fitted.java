package dev.mislab.estimate;

import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.physical.StoredModel;
import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Measurement;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The values of every unknown of an estimate.
 *
 * @param fit the linear part of the model
 * @param patterns C, as the controller knew it
 * @param leakage (tx rx) x slabs
 * @param phasesRad slabs x S, or empty without a phase for each snapshot
 * @param freeRunning whether those phases are arbitrary
 * @param terms the keys of all terms in the model
 * @param arrays those of the footprint and of the nonlinear terms
 * @param linearised the measurement with the nonlinear terms taken out
 */
record Fitted(
    Fit fit,
    BySlab patterns,
    ComplexMatrix leakage,
    double[][] phasesRad,
    boolean freeRunning,
    List<String> terms,
    List<FittedArray> arrays,
    Measurement linearised) {
  StoredModel model() {
    return new StoredModel(
        linearised.geometry().ms1(),
        fit.g(),
        fit.ht().transpose(),
        fit.layer().d(),
        fit.layer().drift(),
        leakage,
        arrays.stream().collect(Collectors.toMap(FittedArray::name, FittedArray::values)));
  }

  /** The linear part alone, which fits {@link #linearised}. */
  Fitted linearPart() {
    return new Fitted(
        fit,
        linearised.patterns(),
        leakage,
        new double[0][],
        freeRunning,
        terms,
        List.of(),
        linearised);
  }

  /** The fit of data whose snapshots had been turned back by these arbitrary phases. */
  Fitted freeRunning(double[][] turnedRad) {
    double[][] whole = new double[turnedRad.length][];
    Arrays.setAll(
        whole,
        u ->
            IntStream.range(0, turnedRad[u].length)
                .mapToDouble(
                    s -> Math.IEEEremainder(turnedRad[u][s] + phasesRad[u][s], 2 * Math.PI))
                .toArray());
    return new Fitted(fit, patterns, leakage, whole, true, terms, arrays, linearised);
  }

  Fitted widened(double factor) {
    return new Fitted(
        fit,
        patterns,
        leakage,
        phasesRad,
        freeRunning,
        terms,
        arrays.stream().map(array -> array.widened(factor)).toList(),
        linearised);
  }
}
