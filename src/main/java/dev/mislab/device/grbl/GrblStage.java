package dev.mislab.device.grbl;

import dev.mislab.device.link.LinkedStage;
import dev.mislab.device.link.StageSettings;

/** An XY stage behind a GRBL controller. It never writes a setting and never unlocks an alarm. */
public final class GrblStage extends LinkedStage<GrblSession> {
  public GrblStage(StageSettings settings) {
    super(settings, link -> new GrblHandshake(link).perform());
  }
}
