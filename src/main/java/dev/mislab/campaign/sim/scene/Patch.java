package dev.mislab.campaign.sim.scene;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Map;

/** A value for each of the MS1 elements near MS2. It is zero for all others. */
record Patch(int[] elements, Complex[] values) {
  static final Patch NONE = new Patch(new int[0], new Complex[0]);

  /** Adds to entry (m, k) of an M x M matrix a factor, times this at m, times another at k. */
  void addOuter(Patch other, Complex factor, ComplexMatrix sum) {
    for (int i = 0; i < elements.length; i++) {
      for (int j = 0; j < other.elements.length; j++) {
        sum.add(elements[i], other.elements[j], factor.times(values[i]).times(other.values[j]));
      }
    }
  }

  static Patch of(Map<Integer, Complex> byElement) {
    return new Patch(
        byElement.keySet().stream().mapToInt(Integer::intValue).toArray(),
        byElement.values().toArray(Complex[]::new));
  }
}
