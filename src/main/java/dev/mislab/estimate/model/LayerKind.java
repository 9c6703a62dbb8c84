package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** How the response D of MS2 is modelled. Every model has exactly one kind. */
public interface LayerKind extends Unknowns {
  /** The name that results give to a fit of this kind. */
  Method method();

  /** A first layer, without drift. {@code guess} gives a value for each unknown that needs one. */
  Layer start(Supplier<Complex> guess);

  /** The names of the terms that this kind stands for in results. */
  default List<String> termKeys() {
    return List.of();
  }

  /** What this kind adds to a result, given the variances of the layer's taps. */
  default List<FittedArray> arrays(Layer layer, double[] variances) {
    return List.of();
  }

  /** The simpler kind whose fit this one starts from, if it needs one. */
  default Optional<LayerKind> startsFrom() {
    return Optional.empty();
  }

  /** Whether every entry of D is an unknown, so that no data can contradict it. */
  default boolean isFree() {
    return false;
  }

  /** Whether D is known, which fixes the scale of every element. */
  default boolean isGiven() {
    return false;
  }

  /**
   * Settles the scales that Y leaves open.
   *
   * @param findTerms whether to look for terms that this kind holds; otherwise the fit's model
   *     lists them
   * @param roomTerms whether the fit may have terms at all
   */
  default Fit anchored(Observations data, Fit fit, boolean findTerms, boolean roomTerms) {
    return fit.fromFirstVisit(data);
  }

  /** The fit that the bootstrap takes as its truth. */
  default Fit denoised(Observations data, Fit fit, boolean roomTerms) {
    return fit;
  }

  /** The squared error of each column of the cascade that first-order error bars miss. */
  default double[] secondOrderErrors(Observations data, Fit fit, boolean roomTerms) {
    return new double[data.elements()];
  }
}
