package dev.mislab.estimate.model;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A term whose values multiply entries of the response, which is slabs x M. */
public interface ResponseTerm extends Term {
  /** The value that multiplies an entry, or -1 if none that may move does. */
  int unknownAt(int slab, int element);

  /** A response times this term, as a new matrix. */
  ComplexMatrix scaled(ComplexMatrix response);

  /** The least-squares values, with all other unknowns held: this term's step in ALS. */
  default Term updated(LayerStep step, Model model) {
    ComplexMatrix slope = step.slope(model.response());
    ComplexMatrix change =
        step.fitTaps(size(), this::unknownAt, model.responseWithout(this), slope).change();
    return withValues(Products.plus(values(), 1, change.transpose()));
  }

  @Override
  default boolean isLinear() {
    return true;
  }

  @Override
  default List<Jacobian.Slope> slopes(Jacobian at) {
    ComplexMatrix wave = at.leaving(at.model().responseWithout(this));
    Map<Integer, List<Integer>> elements =
        IntStream.range(0, wave.rows())
            .boxed()
            .collect(
                Collectors.groupingBy(row -> unknownAt(at.batch().slab(), at.ports().site(row))));
    elements.remove(-1);
    List<Jacobian.Slope> slopes = new ArrayList<>();
    elements.forEach(
        (unknown, list) -> {
          int[] own = list.stream().mapToInt(Integer::intValue).toArray();
          slopes.add(new Jacobian.Slope(unknown, Waves.Place.OUTPUT, wave, own, own));
        });
    return slopes;
  }
}
