package dev.mislab.model;

import dev.mislab.math.BySlab;
import dev.mislab.math.Tensor;

/**
 * Snapshots under patterns that the fit never sees, by which its predictions are tested.
 *
 * @param y rx x tx x V x (positions measured)
 * @param patterns V x M for each slab
 */
public record CheckSnapshots(Tensor y, BySlab patterns) {}
