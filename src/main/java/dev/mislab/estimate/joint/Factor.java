package dev.mislab.estimate.joint;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.List;
import java.util.Optional;

/**
 * Complex unknowns that shape the surface's path, besides G and H. A factor overrides the hook for
 * the place where it acts.
 */
public interface Factor {
  /**
   * How a batch's snapshots change with one unknown.
   *
   * @param unknown its index in {@link #values}
   * @param column (tx rx) x n
   */
  record Derivative(int unknown, ComplexMatrix column) {}

  List<Complex> values();

  Factor withValues(List<Complex> values);

  /** An unknown that is held fixed, or has no effect on this batch, is left out. */
  List<Derivative> derivatives(Waves waves);

  /** What the elements really do, given what they were told: M x n. */
  default ComplexMatrix applied(ComplexMatrix patterns) {
    return patterns;
  }

  /** Multiplies the gain of each element at one position, in place. */
  default void scale(int slab, Complex[] gains) {}

  /** How waves pass between the elements, if this factor makes them. */
  default Optional<Reflections> reflections() {
    return Optional.empty();
  }
}
