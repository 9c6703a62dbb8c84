package dev.mislab.campaign.sim.stage;

import dev.mislab.base.OneClientServer;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.plan.StageKind;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import dev.mislab.device.link.StageSettings;
import java.net.InetSocketAddress;
import java.util.List;

/** A stage and its controller, served over TCP as by a serial bridge. */
public final class StageEmulator implements AutoCloseable {
  private final OneClientServer server;
  private final Timeline timeline;
  private final List<Slide> slides;

  /**
   * Starts the controller that this kind's driver expects.
   *
   * @param travel in homed machine coordinates or, with {@code home = false}, from the start
   */
  public StageEmulator(
      StageKind kind,
      StageSettings settings,
      StageSimSettings mechanics,
      Travel travel,
      TimeScale timeScale,
      FaultSchedule schedule,
      InetSocketAddress address) {
    server = new OneClientServer("stage", address);
    timeline = new Timeline(timeScale);
    Cable cable = new Cable(server, timeline);
    Mechanics bench =
        new Mechanics(settings, mechanics, travel, timeScale, kind, schedule, timeline, cable);
    Cable.Controller controller =
        switch (kind) {
          case GRBL -> new GrblController(bench);
          case ZABER -> new ZaberChain(bench);
        };
    server.serve(host -> cable.listen(host, controller));
    slides = controller.slides();
  }

  /** The value for {@code [stage] port}. */
  public String address() {
    return server.address();
  }

  /** Where the carriage really is now, whatever the controller counts. Any thread may ask. */
  public StagePoint truePosition() {
    return new StagePoint(slides.get(0).truePosition(), slides.get(1).truePosition());
  }

  @Override
  public void close() {
    server.close();
    timeline.close();
  }
}
