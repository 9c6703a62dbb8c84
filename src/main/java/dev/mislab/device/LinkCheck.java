package dev.mislab.device;

/** A stage whose controller can be asked for a sign of life, even if its position is unknown. */
public interface LinkCheck {
  /** Fails unless the controller answers, over a new link if need be. Nothing moves or stops. */
  void requireAnswer();
}
