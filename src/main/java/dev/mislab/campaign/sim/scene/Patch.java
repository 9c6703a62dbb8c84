package dev.mislab.campaign.sim.scene;

import dev.mislab.math.Complex;
import java.util.Map;

/** A value for each of the MS1 elements near MS2. It is zero for all others. */
record Patch(int[] elements, Complex[] values) {
  static final Patch NONE = new Patch(new int[0], new Complex[0]);

  static Patch of(Map<Integer, Complex> byElement) {
    return new Patch(
        byElement.keySet().stream().mapToInt(Integer::intValue).toArray(),
        byElement.values().toArray(Complex[]::new));
  }
}
