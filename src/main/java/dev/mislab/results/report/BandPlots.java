package dev.mislab.results.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.estimate.selection.PhaseRetrieval;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.results.LearntState;
import dev.mislab.results.SavedResult;
import dev.mislab.results.steering.Steering;
import dev.mislab.results.steering.Steering.Objective;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.transform.DftNormalization;
import org.apache.commons.math3.transform.FastFourierTransformer;
import org.apache.commons.math3.transform.TransformType;

/** The numbers of the plots against frequency. */
final class BandPlots {
  /** More curves than this cannot be told apart. */
  private static final int MOST_CURVES = 16;

  /** The delay profile has at least this many points for each frequency. */
  private static final int OVERSAMPLING = 4;

  /** Frequencies count as evenly spaced within this part of a step. */
  private static final double EVEN = 1e-3;

  private BandPlots() {}

  static ObjectNode of(SavedResult result) {
    ObjectNode json = Json.object().put("verdict", result.verdict().key());
    ArrayNode list = json.putArray("each");
    for (SavedResult one : result.band()) {
      SavedResult.Fit fit = one.fit();
      ObjectNode entry = list.addObject().put("hz", Math.round(one.carrierHz().orElseThrow()));
      entry.put("verdict", one.verdict().key()).put("nmse", one.fit().expectedNmseDb());
      entry.putPOJO("prediction", fit.predictionError().orElse(null));
      entry.putPOJO("theta", fit.theta().stream().limit(MOST_CURVES).toList());
      entry.putPOJO("states", states(one).limit(MOST_CURVES).toList());
    }
    json.put("learnt", !LearntState.in(result.fit().arrays()).isEmpty());
    if (result.isSteerable()) {
      json.putPOJO("gain", new Steering(result, Objective.POWER).predicted().gainDbByFrequency());
    }
    double[] hz = result.frequenciesHz();
    double stepHz = (hz[hz.length - 1] - hz[0]) / (hz.length - 1);
    boolean even =
        IntStream.range(0, hz.length)
            .allMatch(f -> Math.abs(hz[f] - hz[0] - f * stepHz) < EVEN * stepHz);
    if (even && !Finding.has(result.findings(), PhaseRetrieval.FREE_RUNNING_CODE)) {
      json.put("periodNs", 1e9 / stepHz).putPOJO("delays", delayProfile(result.band()));
    }
    return json;
  }

  /** What MS1's states do, as a mean over the elements if each has its own. */
  private static Stream<Complex> states(SavedResult one) {
    return one.table().map(told -> Products.meanRow(one.model().applied(told.responses()))).stream()
        .flatMap(mean -> IntStream.range(0, mean.columns()).mapToObj(k -> mean.get(0, k)));
  }

  /** The power of all paths through the surface, at even steps over one period of delay. */
  private static double[] delayProfile(List<SavedResult> band) {
    List<ComplexMatrix> cascades = band.stream().map(SavedResult::cascade).toList();
    double[] power = new double[2 * Integer.highestOneBit(OVERSAMPLING * band.size())];
    for (int pair = 0; pair < cascades.get(0).rows(); pair++) {
      for (int m = 0; m < cascades.get(0).columns(); m++) {
        double[][] wave = new double[2][power.length];
        for (int f = 0; f < band.size(); f++) {
          // A Hann window, because the band's edges would ring and hide the weaker paths.
          double weight = Math.pow(Math.sin(Math.PI * (f + 0.5) / band.size()), 2);
          if (!Double.isInfinite(band.get(f).fit().cascadeStd()[pair][m])) {
            wave[0][f] = weight * cascades.get(f).re(pair)[m];
            wave[1][f] = weight * cascades.get(f).im(pair)[m];
          }
        }
        FastFourierTransformer.transformInPlace(
            wave, DftNormalization.STANDARD, TransformType.INVERSE);
        Arrays.setAll(power, i -> power[i] + wave[0][i] * wave[0][i] + wave[1][i] * wave[1][i]);
      }
    }
    return power;
  }
}
