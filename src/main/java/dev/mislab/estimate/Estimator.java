package dev.mislab.estimate;

import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.selection.Identifiability;
import dev.mislab.estimate.selection.Outliers;
import dev.mislab.estimate.selection.PhaseRetrieval;
import dev.mislab.estimate.selection.Selection;
import dev.mislab.estimate.terms.GivenLayer;
import dev.mislab.estimate.terms.IdealLayer;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.Measurement;

/** Estimates the channels from a measurement. */
public final class Estimator {
  /** Energies are multiplied together on the way, and must stay within a double. */
  private static final double ENERGY_RANGE = 1e60;

  private static final int USUAL_STEPS = 100;

  private Estimator() {}

  /**
   * Fits on the calling thread. The same measurement and options give the same result.
   *
   * @throws InputException if the data is unusable, or too little for the method
   */
  public static Estimate fit(Measurement measurement, FitOptions options) {
    Observations data = usable(measurement, options);
    Layer layer = firstLayer(data, options);
    Fit first =
        PhaseRetrieval.of(data, layer, options)
            .orElseGet(() -> Selection.linear(data, layer, options));
    Fit physical = Selection.physical(first, options);
    AntennaWeights weights = AntennaWeights.of(physical);
    Fit weighted = weights.refitted(physical, layer, options);
    return new Assessment(weighted, weights, options).estimate();
  }

  private static Observations usable(Measurement measurement, FitOptions options) {
    Tensor y = measurement.y();
    Identifiability.requireSizes(
        measurement.geometry(), y.rx(), y.tx(), y.slots(), y.positions(), options.method());
    Observations data = Observations.of(measurement, stepCounter(options.progress()));
    requireUsable("Y", data.measured());
    measurement.patterns().matrices().forEach(c -> requireUsable("C", c));
    Outliers.requireMostlyMeasured(data);
    return data;
  }

  private static Layer firstLayer(Observations data, FitOptions options) {
    return options.method() == Method.BALS
        ? new GivenLayer(givenResponse(data.measurement(), options), data)
        : new IdealLayer(data.window());
  }

  /** The number of steps is not known beforehand, so the total grows if it has to. */
  private static Runnable stepCounter(Progress progress) {
    int[] steps = {0};
    return () -> {
      StoppedException.throwIfInterrupted();
      progress.update(++steps[0], Math.max(USUAL_STEPS, steps[0] + steps[0] / 10));
    };
  }

  private static ComplexMatrix givenResponse(Measurement measurement, FitOptions options) {
    ComplexMatrix d =
        options
            .response()
            .orElseThrow(
                () ->
                    new InputException(
                        "method bals needs the response D of MS2; give a calibration or an array"
                            + " D, or use method auto"));
    int slabs = measurement.positions().length;
    int all = measurement.geometry().positions().count();
    if (d.columns() != measurement.geometry().ms1().count()
        || (d.rows() != slabs && d.rows() != all)) {
      throw new InputException(
          Text.format(
              "D is %d x %d, but it must be %d x %d (positions x MS1 elements)",
              d.rows(), d.columns(), slabs, measurement.geometry().ms1().count()));
    }
    requireUsable("D", d);
    return d.rows() == slabs ? d : d.selectRows(measurement.positions());
  }

  private static void requireUsable(String name, ComplexMatrix values) {
    double energy = values.energy();
    if (!Double.isFinite(energy)) {
      throw new InputException(
          name + " holds NaN or infinite values; remove or measure them again");
    }
    if (energy == 0) {
      throw new InputException(name + " is all zero; check how it was recorded");
    }
    if (energy > ENERGY_RANGE || energy < 1 / ENERGY_RANGE) {
      throw new InputException(
          Text.format("%s has a norm of %.1e; scale it nearer to 1", name, Math.sqrt(energy)));
    }
  }
}
