package dev.mislab.estimate.terms;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.ScalarFit;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.model.Variances;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.GridSize;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * The antennas' gains drift apart: one complex gain for each antenna and position, beside the drift
 * that all share. It is 1 at the first position visited.
 *
 * @param gains (tx rx) x slabs
 * @param variance of those at the first position, to which the cascade is referred
 */
public record AntennaDrift(ComplexMatrix gains, double unknowns, double variance) implements Flaw {
  static final String KEY = "antenna_drift";

  static final AntennaDrift ABSENT = new AntennaDrift(new ComplexMatrix(0, 0), 0, 0);

  /** An antenna with less than this many noise variances at a position shows no gain there. */
  private static final double LEAST_SIGNAL = 30;

  /** Undoing a gain with less power than this would amplify the noise too much. */
  private static final double LEAST_POWER = 0.1;

  public static AntennaDrift none(Observations data) {
    return new AntennaDrift(ComplexMatrix.ones(data.pairs(), data.allSlabs()), 0, 0);
  }

  @Override
  public String key() {
    return KEY;
  }

  @Override
  public List<Suspect> suspects(ResidualMap map) {
    ScalarFit[] shared = map.gains(map.fit.residual(), map.path, gains.columns(), (u, p) -> u);
    return map.sides.stream().map(side -> suspect(map, side, shared)).toList();
  }

  private Suspect suspect(ResidualMap map, ResidualMap.Side side, ScalarFit[] shared) {
    double noise = map.fit.variance();
    ComplexMatrix.Entries change =
        (p, u) -> {
          ScalarFit own = side.gains()[side.antennaOfPair().applyAsInt(p)][u];
          Complex gain = own.asGain().dividedBy(shared[u].asGain());
          return own.energy() > LEAST_SIGNAL * noise && gain.power() > LEAST_POWER
              ? gain
              : Complex.ONE;
        };
    int first = map.data.slabsAsVisited()[0];
    int slabs = map.data.slabs().length;
    int others = side.gains().length - 1;
    return new Suspect(
        new AntennaDrift(
            gains.map((p, u, old) -> old.times(change.at(p, u)).dividedBy(change.at(p, first))),
            Math.max(unknowns, others * (slabs - 1.0)),
            Math.max(variance, others * noise / shared[first].energy())),
        map.test(
            Arrays.stream(side.gains()).flatMap(Arrays::stream).toArray(ScalarFit[]::new),
            Arrays.stream(shared).mapToDouble(ScalarFit::explained).sum(),
            slabs + others));
  }

  @Override
  public ComplexMatrix received(int slab, ComplexMatrix y) {
    return Products.scaledRows(y, p -> gains.get(p, slab));
  }

  @Override
  public double doubt(int element) {
    return variance;
  }

  @Override
  public double count(Observations data, Layer layer) {
    return unknowns;
  }

  @Override
  public List<FittedArray> arrays(Fit fit, Variances variances) {
    return List.of(FittedArray.exact(KEY, gains));
  }

  @Override
  public List<Finding> findings(Fit fit) {
    int rx = fit.data().rx();
    Complex worst = Complex.ONE;
    String which = "";
    for (int p = 0; p < gains.rows(); p++) {
      for (int q = 0; q < p; q++) {
        for (int u = 0; u < gains.columns() && (p < rx || (p % rx == 0 && q % rx == 0)); u++) {
          Complex ratio = gains.get(p, u).dividedBy(gains.get(q, u));
          if (ratio.minus(Complex.ONE).power() > worst.minus(Complex.ONE).power()) {
            worst = ratio;
            int step = p < rx ? 1 : rx;
            which =
                Text.format(
                    "%s antenna %d against %d",
                    p < rx ? "receive" : "transmit", p / step + 1, q / step + 1);
          }
        }
      }
    }
    String message =
        Text.format(
            "the antennas' gains drifted apart, by up to %+.1f degrees and %+.1f dB for %s."
                + " The estimate allows for that, and the cascade is that of the first position visited; let the radios warm up, and fix their cables",
            Math.toDegrees(worst.phaseRad()), Decibels.of(worst.power()), which);
    return which.isEmpty() ? List.of() : List.of(Finding.warning("antenna_drift", message));
  }

  @Override
  public List<String> storedArrays() {
    return List.of(KEY);
  }

  @Override
  public Term restored(Model model, GridSize ms1, int slab, Map<String, ComplexMatrix> arrays) {
    return new AntennaDrift(arrays.getOrDefault(KEY, gains), 0, 0);
  }
}
