package dev.mislab.model.arrays;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.math.Complex;
import dev.mislab.math.Tensor;

/** A tensor whose entries count upwards in C order, so that any mix-up of axes shows. */
final class Counted {
  private Counted() {}

  /** NumPy's {@code arange(n).reshape(rx, tx, slots, positions) * (1 - 2j) + (1 + 1j)}. */
  static Tensor tensor(int rx, int tx, int slots, int positions) {
    Tensor y = new Tensor(rx, tx, slots, positions);
    for (int n = 0; n < rx * tx * slots * positions; n++) {
      int pair = n / (slots * positions);
      Complex value = new Complex(n + 1, 1 - 2 * n);
      y.set(pair / tx, pair % tx, n / positions % slots, n % positions, value);
    }
    return y;
  }

  static void assertIs(Tensor y, int rx, int tx, int slots, int positions) {
    assertThat(new int[] {y.rx(), y.tx(), y.slots(), y.positions()})
        .containsExactly(rx, tx, slots, positions);
    Tensor expected = tensor(rx, tx, slots, positions);
    for (int u = 0; u < positions; u++) {
      assertThat(y.slab(u).distanceSquared(expected.slab(u))).isZero();
    }
  }
}
