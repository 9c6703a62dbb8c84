package dev.mislab.model.arrays;

import dev.mislab.base.Text;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Reads Y, whose axes of length 1 may have been squeezed out. */
final class SnapshotsArray {
  private SnapshotsArray() {}

  /** A snapshot with a NaN or an infinity in it becomes all zero, which marks it as missing. */
  static Tensor read(ArrayFile arrays, String name, int slots, int positions) {
    StoredArray stored = arrays.anyNumbers(name);
    Tensor y = stored.tensor(shape(arrays, name, stored, slots, positions));
    boolean real = true;
    boolean empty = true;
    for (int u = 0; u < y.positions(); u++) {
      ComplexMatrix slab = y.slab(u);
      for (int s = 0; s < y.slots(); s++) {
        if (!Double.isFinite(power(slab, s))) {
          y.setSnapshot(s, u, new ComplexMatrix(y.rx(), y.tx()));
        }
        empty &= power(slab, s) == 0;
        for (int pair = 0; pair < slab.rows(); pair++) {
          real &= slab.im(pair)[s] == 0;
        }
      }
    }
    if (empty) {
      // If NaN is the cause, this says where.
      arrays.finite(name);
      throw arrays.problem(name, "is all zero; check that it was filled before it was saved");
    }
    if (real) {
      throw arrays.problem(
          name,
          "is real, like a level in dB, a power or a magnitude, but must be complex and linear. With the phase it is 10^(dB/20) * exp(1j * radians); without the phase the channel cannot be estimated");
    }
    return y;
  }

  /** The power of one snapshot of a slab. */
  static double power(ComplexMatrix slab, int slot) {
    double sum = 0;
    for (int pair = 0; pair < slab.rows(); pair++) {
      sum += slab.get(pair, slot).power();
    }
    return sum;
  }

  private static int[] shape(
      ArrayFile arrays, String name, StoredArray stored, int slots, int positions) {
    int[] padded = stored.padded(4).shape();
    if (stored.shape().length == 4
        || (padded.length == 4 && padded[2] == slots && positions == 1)) {
      return padded;
    }
    int[] axes = Arrays.stream(stored.shape()).filter(length -> length > 1).toArray();
    int[] last = IntStream.of(slots, positions).filter(length -> length > 1).toArray();
    int antennas = axes.length - last.length;
    if (antennas < 0
        || antennas > 2
        || !Arrays.equals(axes, antennas, axes.length, last, 0, last.length)) {
      throw arrays.problem(
          name,
          "is %s, but must be rx x tx x slots x positions, with the %s of C and %s%s",
          stored.describeShape(),
          Text.count(slots, "slot"),
          Text.count(positions, "position"),
          positions > 1 && axes.length > 0 && axes[axes.length - 1] == slots
              ? "; for a surface with no MS2, give --ms2 none"
              : arrays.has(ArrayFile.FREQUENCIES)
                  ? ", at each frequency"
                  : "; if it has an axis of frequencies, put that last and add frequencies_hz");
    }
    if (antennas == 1) {
      throw arrays.problem(
          name,
          "is %s, which may be %d receive antennas and one to transmit, or the reverse; reshape it to %2$d x 1 x %3$d x %4$d or to 1 x %2$d x %3$d x %4$d",
          stored.describeShape(),
          axes[0],
          slots,
          positions);
    }
    return antennas == 0
        ? new int[] {1, 1, slots, positions}
        : new int[] {axes[0], axes[1], slots, positions};
  }
}
