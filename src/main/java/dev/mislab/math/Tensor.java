package dev.mislab.math;

import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import java.util.List;

/** The rx x tx x S x U measurements Y, indexed from 0. */
public final class Tensor {
  private final int rx;
  private final int tx;
  private final int slots;
  private final ComplexMatrix[] slabs;

  /** A tensor of zeros. */
  public Tensor(int rx, int tx, int slots, int positions) {
    checkSize(rx, tx, slots, positions);
    this.rx = rx;
    this.tx = tx;
    this.slots = slots;
    slabs = new ComplexMatrix[positions];
    for (int u = 0; u < positions; u++) {
      slabs[u] = new ComplexMatrix(rx * tx, slots);
    }
  }

  /** A tensor whose storage is these slabs, each (tx rx) x S. */
  public static Tensor of(int rx, int tx, List<ComplexMatrix> slabs) {
    Tensor y = new Tensor(rx, tx, slabs.get(0).columns(), slabs.size());
    slabs.toArray(y.slabs);
    return y;
  }

  /** Refuses a shape that is empty or past the limit. */
  public static void checkSize(long rx, long tx, long slots, long positions) {
    boolean empty = rx < 1 || tx < 1 || slots < 1 || positions < 1;
    if (empty || (double) rx * tx * slots * positions > Limits.TENSOR_ENTRIES) {
      throw InputException.of(
          "Y would be %d x %d x %d x %d, but it must have from 1 to %d entries; change the"
              + " number of antennas, slots or positions",
          rx, tx, slots, positions, Limits.TENSOR_ENTRIES);
    }
  }

  public int rx() {
    return rx;
  }

  public int tx() {
    return tx;
  }

  public int slots() {
    return slots;
  }

  public int positions() {
    return slabs.length;
  }

  public Complex get(int r, int t, int s, int u) {
    return slabs[u].get(t * rx + r, s);
  }

  public void set(int r, int t, int s, int u, Complex value) {
    slabs[u].set(t * rx + r, s, value);
  }

  /** Stores one rx x tx snapshot. */
  public void setSnapshot(int s, int u, ComplexMatrix snapshot) {
    for (int r = 0; r < rx; r++) {
      for (int t = 0; t < tx; t++) {
        set(r, t, s, u, snapshot.get(r, t));
      }
    }
  }

  /** One position as (tx rx) x S, with the cascade's row order: the storage itself, not a copy. */
  public ComplexMatrix slab(int u) {
    return slabs[u];
  }
}
