package dev.mislab.estimate.joint;

import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Some snapshots of one position, one column each.
 *
 * @param slab the position's place in Y
 * @param slots which of its slots these are
 * @param c M x n, the patterns as the controller knows them
 * @param y (tx rx) x n
 */
public record Batch(int slab, int[] slots, ComplexMatrix c, ComplexMatrix y) {

  /** A whole slab, whose patterns are S x M and whose values are (tx rx) x S. */
  public static Batch of(int slab, ComplexMatrix patterns, ComplexMatrix values) {
    return new Batch(
        slab, IntStream.range(0, patterns.rows()).toArray(), patterns.transpose(), values);
  }

  public int size() {
    return slots.length;
  }

  /** The snapshots of some slots. */
  public Batch only(IntPredicate slot) {
    int[] kept = IntStream.range(0, slots.length).filter(i -> slot.test(slots[i])).toArray();
    return new Batch(
        slab,
        Arrays.stream(kept).map(i -> slots[i]).toArray(),
        ComplexMatrix.of(c.rows(), kept.length, (m, i) -> c.get(m, kept[i])),
        ComplexMatrix.of(y.rows(), kept.length, (p, i) -> y.get(p, kept[i])));
  }

  public Batch withValues(ComplexMatrix values) {
    return new Batch(slab, slots, c, values);
  }
}
