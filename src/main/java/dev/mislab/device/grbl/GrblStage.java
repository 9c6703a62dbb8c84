package dev.mislab.device.grbl;

import dev.mislab.device.link.LineLink;
import dev.mislab.device.link.LinkedStage;
import dev.mislab.device.link.StageSettings;

/** An XY stage behind a GRBL controller. It never writes a setting and never unlocks an alarm. */
public final class GrblStage extends LinkedStage<GrblSession> {
  public GrblStage(StageSettings settings) {
    super(settings);
  }

  @Override
  protected Connection<GrblSession> handshake(LineLink link, StageSettings settings) {
    GrblChannel channel = new GrblChannel(link, settings.timeout());
    GrblConfiguration configuration =
        new GrblHandshake(link, channel, settings, this::notFound).perform();
    GrblSession session = new GrblSession(channel, configuration, settings);
    session.begin();
    return new Connection<>(session, configuration.describe(settings));
  }
}
