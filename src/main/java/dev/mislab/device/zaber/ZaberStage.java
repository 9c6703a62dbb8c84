package dev.mislab.device.zaber;

import dev.mislab.device.LostStepCheck;
import dev.mislab.device.StagePoint;
import dev.mislab.device.link.LinkedStage;
import dev.mislab.device.link.StageSettings;
import java.util.Optional;

/** Two Zaber axes, on two chained devices or on one controller. It changes no stored setting. */
public final class ZaberStage extends LinkedStage<ZaberSession> implements LostStepCheck {
  public ZaberStage(StageSettings settings) {
    super(settings, link -> new ZaberHandshake(link).perform());
  }

  @Override
  public Optional<StagePoint> rehomeAndMeasureError() {
    return call(ZaberSession::rehomeAndMeasureError);
  }
}
