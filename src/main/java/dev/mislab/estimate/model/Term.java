package dev.mislab.estimate.model;

import dev.mislab.math.ComplexMatrix;

/**
 * A part of the model that is fitted only when the data shows it. A term either acts on the
 * response, by {@link #update}, or is eliminated from the data, by {@link #project}.
 */
public interface Term extends Unknowns {
  /** The name in results. */
  String key();

  /** False if this kind of D holds the term already. */
  default boolean isSeparateFrom(LayerKind layer) {
    return true;
  }

  /** How many slots of each position {@link #project} uses up. */
  default int slotsUsed() {
    return 0;
  }

  /** Takes from a matrix with one row a slot all that this term could explain. */
  default ComplexMatrix project(ComplexMatrix bySlot) {
    return bySlot;
  }

  /** A layer with this term's first guess in it. Later attempts should guess differently. */
  default Layer start(Observations data, Model model, Layer layer, int attempt) {
    return layer;
  }

  /** The layer of a model that has dropped this term. */
  default Layer removedFrom(Layer layer) {
    return layer;
  }

  /** What this term would explain of a fit that lacks it, if that can be told without refitting. */
  default FTest scoreTest(Observations data, Fit fit) {
    return FTest.NONE;
  }

  /** Whether G and H can imitate this term so well that a fit with it must start afresh. */
  default boolean hidesInCascade(Observations data) {
    return false;
  }

  /** Whether a few of this term's unknowns are significant, though all of them together are not. */
  default boolean isShownInPart(Observations data, Fit without, Fit with) {
    return false;
  }
}
