package dev.mislab.campaign.sim.stage;

import dev.mislab.base.OneClientServer;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.plan.StageKind;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import dev.mislab.device.link.StageSettings;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** A stage and its controller, served over TCP as by a serial bridge. */
public final class StageEmulator extends OneClientServer {
  /** How far the carriage falls behind when it loses steps. */
  private static final double LOST_MM = 2;

  final StageSettings settings;
  final StageSimSettings mechanics;
  final Timeline timeline;
  final Cable cable;

  /** The ends of the travel, for X and then Y. */
  final double[] lowMm;

  final double[] highMm;
  private final StageKind kind;
  private final FaultSchedule schedule;
  private final Set<StageFault> traits;

  private final List<Slide> slides = new ArrayList<>();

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
    super("stage", address);
    this.kind = kind;
    this.settings = settings;
    this.mechanics = mechanics;
    this.schedule = schedule;
    lowMm = new double[] {travel.min().xMm(), travel.min().yMm()};
    highMm = new double[] {travel.max().xMm(), travel.max().yMm()};
    traits = schedule.draw(StageFault.class, fault -> fault.standing() && fault.appliesTo(kind));

    timeline = new Timeline(timeScale);
    cable = new Cable(this, timeline);
    Cable.Controller controller =
        switch (kind) {
          case GRBL -> new GrblController(this);
          case ZABER -> new ZaberChain(this);
        };
    serve(host -> cable.listen(host, controller));
  }

  /** Where the carriage really is now, whatever the controller counts. Any thread may ask. */
  public StagePoint truePosition() {
    return new StagePoint(slides.get(0).truePosition(), slides.get(1).truePosition());
  }

  @Override
  public void close() {
    super.close();
    timeline.close();
  }

  boolean has(StageFault trait) {
    return traits.contains(trait);
  }

  /** Builds X, and then Y. */
  Slide addSlide(double lowSwitchMm, double highSwitchMm, double startMm) {
    Slide slide =
        new Slide(mechanics, timeline.scale, System::nanoTime, lowSwitchMm, highSwitchMm, startMm);
    slides.add(slide);
    return slide;
  }

  /** Draws the faults of a slide's move, and applies those that every controller suffers alike. */
  Set<StageFault> faultsOfMove(Slide slide, double fromMm, double toMm) {
    Set<StageFault> struck =
        schedule.draw(StageFault.class, fault -> !fault.standing() && fault.appliesTo(kind));
    if (struck.contains(StageFault.STAGE_GARBLED_LINE)) {
      cable.garbleNextLine();
    }
    if (struck.contains(StageFault.STAGE_LOST_STEPS)) {
      slide.slip(Math.copySign(LOST_MM, fromMm - toMm));
    }
    return struck;
  }
}
