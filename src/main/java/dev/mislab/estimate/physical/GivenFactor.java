package dev.mislab.estimate.physical;

import dev.mislab.estimate.joint.Factor;
import dev.mislab.estimate.joint.Waves;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.List;

/**
 * A response that is known.
 *
 * @param response slabs x M
 */
record GivenFactor(ComplexMatrix response) implements Factor {
  @Override
  public List<Complex> values() {
    return List.of();
  }

  @Override
  public Factor withValues(List<Complex> values) {
    return this;
  }

  @Override
  public void scale(int slab, Complex[] gains) {
    Arrays.setAll(gains, m -> gains[m].times(response.get(slab, m)));
  }

  @Override
  public List<Derivative> derivatives(Waves waves) {
    return List.of();
  }
}
