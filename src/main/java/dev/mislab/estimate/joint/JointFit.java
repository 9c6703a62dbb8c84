package dev.mislab.estimate.joint;

import dev.mislab.math.ComplexMatrix;

/** The whole model: the surface's path, and what each position and snapshot adds to it. */
public record JointFit(SurfaceModel surface, Nuisance nuisance) {
  public JointFit with(SurfaceModel other) {
    return new JointFit(other, nuisance);
  }

  public JointFit with(Nuisance other) {
    return new JointFit(surface, other);
  }

  /** The surface's path for a batch, (tx rx) x n. */
  public ComplexMatrix path(Batch batch) {
    return surface.waves(batch.slab(), batch.c()).path();
  }

  public Nuisance.Solution solve(Batch batch) {
    return nuisance.solve(batch.y(), path(batch));
  }

  /** Predicts snapshots that the fit has not seen, given their position's leakage. */
  public Nuisance.Solution predict(Batch unseen, ComplexMatrix leakage) {
    return nuisance.solve(unseen.y(), path(unseen), leakage);
  }
}
