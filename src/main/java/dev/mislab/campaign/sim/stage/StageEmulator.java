package dev.mislab.campaign.sim.stage;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.plan.StageKind;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import dev.mislab.device.link.StageSettings;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;

/** A stage and its controller, served over TCP as by a serial bridge. */
public final class StageEmulator implements AutoCloseable {
  private final Mechanics bench;
  private final List<Slide> slides;

  private StageEmulator(Mechanics bench, List<Slide> slides) {
    this.bench = bench;
    this.slides = slides;
  }

  /**
   * Starts the controller that this kind's driver expects.
   *
   * @param travel in homed machine coordinates or, with {@code home = false}, from the start
   */
  public static StageEmulator start(
      StageKind kind,
      StageSettings settings,
      StageSimSettings mechanics,
      Travel travel,
      TimeScale timeScale,
      FaultSchedule schedule,
      InetSocketAddress address) {
    Timeline timeline = new Timeline(timeScale);
    Cable cable = listen(address, timeline);
    StageFaults faults = new StageFaults(schedule, kind);
    Mechanics bench =
        new Mechanics(settings, mechanics, travel, timeScale, faults, timeline, cable);
    Controller controller =
        switch (kind) {
          case GRBL -> new GrblController(bench);
          case ZABER -> new ZaberChain(bench);
        };
    cable.serve(controller);
    return new StageEmulator(bench, controller.slides());
  }

  /** The value for {@code [stage] port}. */
  public String address() {
    return bench.cable().address();
  }

  /** Where the carriage really is now, whatever the controller counts. Any thread may ask. */
  public StagePoint truePosition() {
    return new StagePoint(slides.get(0).truePosition(), slides.get(1).truePosition());
  }

  @Override
  public void close() {
    bench.cable().close();
    bench.timeline().close();
  }

  private static Cable listen(InetSocketAddress address, Timeline timeline) {
    try {
      return new Cable(address, timeline);
    } catch (IOException e) {
      timeline.close();
      throw new InputException(
          Text.format(
              "the simulated stage cannot listen on %s:%d (%s). Choose another address or port.",
              address.getHostString(), address.getPort(), e.getMessage()),
          e);
    }
  }
}
