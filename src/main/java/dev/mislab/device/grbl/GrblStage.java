package dev.mislab.device.grbl;

import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.Stage;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import dev.mislab.device.link.LineLink;
import dev.mislab.device.link.StageSettings;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** An XY stage behind a GRBL controller. It never writes a setting and never unlocks an alarm. */
public final class GrblStage implements Stage {
  private final StageSettings settings;
  private @Nullable LineLink link;
  private @Nullable GrblSession session;
  private Optional<Travel> travel = Optional.empty();

  public GrblStage(StageSettings settings) {
    this.settings = settings;
  }

  @Override
  public DeviceDescription connect() {
    close();
    link = LineLink.open(settings);
    try {
      GrblChannel channel = new GrblChannel(link, settings.timeout());
      GrblConfiguration configuration = new GrblHandshake(link, channel, settings).perform();
      session = new GrblSession(channel, configuration, settings);
      session.begin();
      travel = settings.home() ? configuration.travel() : Optional.empty();
      return configuration.describe(settings);
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  @Override
  public Optional<Travel> travel() {
    return travel;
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

  private GrblSession connected() {
    if (session == null) {
      throw new DeviceException(Recovery.RECONNECT, "stage: not connected.");
    }
    return session;
  }
}
