package dev.mislab.device;

import java.util.Optional;

/** A stage that can compare its step count with its reference switches. */
public interface LostStepCheck {
  /**
   * Homes again, and returns how far the count had strayed on each axis. It is empty when this
   * controller cannot tell.
   */
  Optional<StagePoint> rehomeAndMeasureError();
}
