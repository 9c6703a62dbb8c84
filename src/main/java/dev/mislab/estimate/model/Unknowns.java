package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import java.util.List;

/** A group of unknowns besides G and H, as the solver and the error bars see it. */
public interface Unknowns {
  /** The derivative of one entry of the response by one unknown. */
  record Slope(int slab, int element, Complex value) {}

  /** How many complex unknowns these are. */
  double count(Observations data);

  /** Sets these unknowns to their least-squares values, with all others held. */
  default Layer update(LayerStep step, Layer layer) {
    return layer;
  }

  /** For each unknown that acts on the response, the entries that depend on it. */
  default List<List<Slope>> slopes(Layer layer, int[] slabsAsVisited) {
    return List.of();
  }
}
