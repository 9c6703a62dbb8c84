package dev.mislab.estimate.physical;

import dev.mislab.estimate.joint.Factor;
import dev.mislab.estimate.joint.Waves;
import dev.mislab.math.Complex;
import java.util.Arrays;
import java.util.List;

/**
 * One gain for each slab.
 *
 * @param reference the slab whose gain is held fixed
 */
record DriftFactor(int reference, List<Complex> values) implements Factor {
  @Override
  public Factor withValues(List<Complex> others) {
    return new DriftFactor(reference, others);
  }

  @Override
  public void scale(int slab, Complex[] gains) {
    Arrays.setAll(gains, m -> gains[m].times(values.get(slab)));
  }

  @Override
  public List<Derivative> derivatives(Waves waves) {
    return waves.slab() == reference
        ? List.of()
        : List.of(new Derivative(waves.slab(), waves.pathWithGains(waves.gainsWithout(this))));
  }
}
