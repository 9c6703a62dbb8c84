package dev.mislab.device.link;

import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import java.util.Optional;

/** The calls of {@link dev.mislab.device.Stage} as one connection carries them out. */
public interface StageSession {
  Optional<Travel> travel();

  /** Returns where homing ended. */
  StagePoint home();

  StagePoint moveTo(StagePoint target);

  StagePoint position();

  void stop();
}
