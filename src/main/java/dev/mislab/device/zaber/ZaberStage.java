package dev.mislab.device.zaber;

import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.LostStepCheck;
import dev.mislab.device.Stage;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import dev.mislab.device.link.LineLink;
import dev.mislab.device.link.StageSettings;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Two Zaber axes, on two chained devices or on one controller. It changes no stored setting. */
public final class ZaberStage implements Stage, LostStepCheck {
  private final StageSettings settings;
  private @Nullable LineLink link;
  private @Nullable ZaberSession session;

  public ZaberStage(StageSettings settings) {
    this.settings = settings;
  }

  @Override
  public DeviceDescription connect() {
    close();
    link = LineLink.open(settings);
    try {
      ZaberHandshake handshake = new ZaberHandshake(link, settings);
      List<ZaberAxis> axes = handshake.findAxes();
      session = new ZaberSession(axes, settings);
      return handshake.describe(axes);
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  @Override
  public Optional<Travel> travel() {
    return Optional.ofNullable(session).map(ZaberSession::travel);
  }

  @Override
  public void home() {
    connected().home();
  }

  @Override
  public StagePoint moveTo(StagePoint target) {
    return connected().moveTo(target);
  }

  @Override
  public StagePoint position() {
    return connected().position();
  }

  @Override
  public Optional<StagePoint> rehomeAndMeasureError() {
    return connected().rehomeAndMeasureError();
  }

  @Override
  public void stop() {
    if (session != null) {
      session.stop();
    }
  }

  @Override
  public void close() {
    if (link != null) {
      link.close();
    }
    link = null;
    session = null;
  }

  private ZaberSession connected() {
    if (session == null) {
      throw new DeviceException(Recovery.RECONNECT, "stage: not connected.");
    }
    return session;
  }
}
