package dev.mislab.device.zaber;

import dev.mislab.device.LostStepCheck;
import dev.mislab.device.StagePoint;
import dev.mislab.device.link.LineLink;
import dev.mislab.device.link.LinkedStage;
import dev.mislab.device.link.StageSettings;
import java.util.List;
import java.util.Optional;

/** Two Zaber axes, on two chained devices or on one controller. It changes no stored setting. */
public final class ZaberStage extends LinkedStage<ZaberSession> implements LostStepCheck {
  public ZaberStage(StageSettings settings) {
    super(settings);
  }

  @Override
  public Optional<StagePoint> rehomeAndMeasureError() {
    return call(ZaberSession::rehomeAndMeasureError);
  }

  @Override
  protected Connection<ZaberSession> handshake(LineLink link, StageSettings settings) {
    ZaberHandshake handshake = new ZaberHandshake(link, settings, this::notFound);
    List<ZaberAxis> axes = handshake.findAxes();
    return new Connection<>(new ZaberSession(axes, settings), handshake.describe(axes));
  }
}
