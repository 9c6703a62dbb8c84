package dev.mislab.estimate;

import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.LayerKind;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.physical.PhaseRetrieval;
import dev.mislab.estimate.physical.PhysicalFit;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.selection.Identifiability;
import dev.mislab.estimate.selection.Outliers;
import dev.mislab.estimate.selection.RobustFit;
import dev.mislab.estimate.terms.GivenLayer;
import dev.mislab.estimate.terms.WindowLayer;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.Measurement;
import java.util.List;
import java.util.Optional;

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
    Tensor y = measurement.y();
    Identifiability.requireSizes(
        measurement.geometry(), y.rx(), y.tx(), y.slots(), y.positions(), options.method());
    Observations raw = Observations.of(measurement).watchedBy(stepCounter(options.progress()));
    requireUsable("Y", raw.snapshots());
    measurement.patterns().matrices().forEach(c -> requireUsable("C", c));
    Outliers.requireMostlyMeasured(raw);
    LayerKind layer =
        options.method() == Method.BALS
            ? new GivenLayer(raw.window(), givenResponse(measurement, options))
            : new WindowLayer(raw.window());
    Optional<PhaseRetrieval> retrieval = PhaseRetrieval.of(raw, layer, options);
    Observations data = retrieval.map(PhaseRetrieval::turned).orElse(raw);
    RobustFit fit =
        retrieval
            .map(PhaseRetrieval::linear)
            .orElseGet(() -> RobustFit.search(raw, options, layer));
    Optional<PhysicalFit> physical = PhysicalFit.of(data, fit, retrieval.isPresent(), options);
    if (options.method() == Method.AUTO && fit.fit().model().layer().isFree()) {
      physical = PhysicalFit.insteadOfFreeLayer(raw, fit, options);
    }
    AntennaWeights weights =
        AntennaWeights.of(physical.map(PhysicalFit::linearised).orElse(fit).residual());
    if (!weights.isEven()) {
      Observations weighted = weights.apply(data);
      physical = physical.map(full -> full.refitted(weighted, weights.gains()));
      fit = physical.isPresent() ? fit : RobustFit.search(weighted, options, layer);
    }
    return new Assessment(
            measurement,
            physical.map(PhysicalFit::linearised).orElse(fit),
            physical,
            weights,
            options)
        .estimate(retrieval.map(PhaseRetrieval::phasesRad))
        .withFindings(retrieval.map(PhaseRetrieval::errors).orElse(List.of()));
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
