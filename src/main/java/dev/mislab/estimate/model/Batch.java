package dev.mislab.estimate.model;

import dev.mislab.math.ComplexMatrix;

/**
 * Some snapshots of one position, one column each.
 *
 * @param slab the position's place in Y
 * @param c M x n, the patterns as the controller knows them
 * @param y (tx rx) x n
 */
public record Batch(int slab, ComplexMatrix c, ComplexMatrix y) {
  public int size() {
    return c.columns();
  }
}
