package dev.mislab.estimate;

import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.selection.Identifiability;
import dev.mislab.estimate.selection.Outliers;
import dev.mislab.estimate.selection.PhaseRetrieval;
import dev.mislab.estimate.selection.Selection;
import dev.mislab.estimate.terms.AntennaDrift;
import dev.mislab.estimate.terms.Bias;
import dev.mislab.estimate.terms.ElementStates;
import dev.mislab.estimate.terms.Flaw;
import dev.mislab.estimate.terms.GivenLayer;
import dev.mislab.estimate.terms.IdealLayer;
import dev.mislab.estimate.terms.ResidualMap;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Estimates the channels from a measurement. */
public final class Estimator {
  /** Energies are multiplied together on the way, and must stay within a double. */
  private static final double ENERGY_RANGE = 1e60;

  private static final int USUAL_STEPS = 100;

  /** Each takes out one element's flaw or one side's, or what the one before has left of it. */
  private static final int MOST_REFITS = 6;

  private record Weighted(Fit fit, AntennaWeights weights) {
    Weighted with(List<Flaw> flaws) {
      Model model = fit.model();
      for (Flaw flaw : flaws) {
        model = model.with(flaw);
      }
      return flaws.isEmpty() ? this : new Weighted(fit.as(model), weights);
    }
  }

  /** A fit, and what its residual still shows. */
  private record Examined(Weighted chosen, List<Bias> biases) {}

  private Estimator() {}

  /**
   * Fits on the calling thread. The same measurement and options give the same result.
   *
   * @throws InputException if the data is unusable, or too little for the method
   */
  public static Estimate fit(Measurement measurement, FitOptions options) {
    Observations data = usable(measurement, options);
    Weighted chosen = chosen(data, options);
    Examined last =
        options.roomTerms()
            ? withoutFlaws(chosen, data, measurement, options)
            : new Examined(chosen, List.of());
    return new Assessment(measurement, last.chosen.fit, last.chosen.weights, last.biases, options)
        .estimate();
  }

  /** Takes the worst flaw out of the data and chooses again, for as long as one shows. */
  private static Examined withoutFlaws(
      Weighted first, Observations data, Measurement measurement, FitOptions options) {
    List<Flaw> none =
        Stream.<Flaw>of(AntennaDrift.none(data), ElementStates.none(data.elements()))
            .filter(options::allows)
            .toList();
    // Terms that were asked for are in the result even if nothing of them is found.
    Weighted chosen = first.with(options.terms().isPresent() ? none : List.of());
    for (int refits = 0; ; refits++) {
      Model model = chosen.fit.model();
      ResidualMap map = new ResidualMap(chosen.fit, measurement.patterns());
      Optional<Flaw> worst =
          map.worst(
              none.stream()
                  .<Flaw>map(flaw -> model.term(flaw.getClass()).map(Flaw.class::cast).orElse(flaw))
                  .toList());
      if (worst.isEmpty() || refits == MOST_REFITS) {
        return new Examined(chosen, Bias.in(map));
      }
      List<Flaw> flaws = Flaw.in(model.with(worst.get()));
      chosen =
          chosen(Observations.of(without(flaws, measurement), data.onStep()), options).with(flaws);
    }
  }

  /** The measurement as it would be without some flaws, apart from its check snapshots. */
  private static Measurement without(List<Flaw> flaws, Measurement given) {
    Tensor y = given.y();
    List<ComplexMatrix> slabs = new ArrayList<>();
    for (int u = 0; u < y.positions(); u++) {
      ComplexMatrix gains = Flaw.received(flaws, u, ComplexMatrix.ones(y.rx() * y.tx(), 1));
      slabs.add(y.slab(u).map((p, s, value) -> value.dividedBy(gains.get(p, 0))));
    }
    return given.withData(
        Tensor.of(y.rx(), y.tx(), slabs), given.patterns().map(c -> Flaw.latched(flaws, c)));
  }

  private static Weighted chosen(Observations data, FitOptions options) {
    Layer layer = firstLayer(data, options);
    Fit first =
        PhaseRetrieval.of(data, layer, options)
            .orElseGet(() -> Selection.linear(data, layer, options));
    Fit physical = Selection.physical(first, options);
    AntennaWeights weights = AntennaWeights.of(physical);
    return new Weighted(weights.refitted(physical, layer, options), weights);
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
