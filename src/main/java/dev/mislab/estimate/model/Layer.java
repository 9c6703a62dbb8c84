package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.List;

/** The response D of MS2. Every model has exactly one kind. */
public interface Layer extends ResponseTerm {
  /** The name that results give to a fit of this kind. */
  Method method();

  /** Slabs x M. */
  ComplexMatrix d();

  /** The response of each element of MS2. With a free or given D, the mean of what it covers. */
  List<Complex> theta();

  /** Whether every entry of D is an unknown, so that it holds any other gain. */
  default boolean isFree() {
    return method() == Method.TALS;
  }

  /** Whether D is known, which fixes the scale of every element. */
  default boolean isGiven() {
    return method() == Method.BALS;
  }

  @Override
  default String key() {
    return "D";
  }

  @Override
  default ComplexMatrix scaled(ComplexMatrix response) {
    return Products.elementwise(response, d());
  }
}
