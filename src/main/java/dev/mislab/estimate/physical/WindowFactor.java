package dev.mislab.estimate.physical;

import dev.mislab.estimate.joint.Factor;
import dev.mislab.estimate.joint.Waves;
import dev.mislab.estimate.terms.WindowLayer;
import dev.mislab.math.Complex;
import java.util.List;
import java.util.stream.IntStream;

/** MS2's response as one value for each tap of a window that moves with it, and 1 outside. */
record WindowFactor(WindowLayer layer, List<Complex> values) implements Factor {
  @Override
  public Factor withValues(List<Complex> others) {
    return new WindowFactor(layer, others);
  }

  @Override
  public void scale(int slab, Complex[] gains) {
    for (int tap = 0; tap < values.size(); tap++) {
      int m = layer.window().under()[slab][tap];
      if (m >= 0) {
        gains[m] = gains[m].times(values.get(tap));
      }
    }
  }

  @Override
  public List<Derivative> derivatives(Waves waves) {
    Complex[] gains = waves.gainsWithout(this);
    int[] elements = layer.window().under()[waves.slab()];
    return IntStream.range(0, elements.length)
        .filter(tap -> elements[tap] >= 0)
        .mapToObj(
            tap -> new Derivative(tap, waves.pathThrough(elements[tap], gains[elements[tap]])))
        .toList();
  }
}
