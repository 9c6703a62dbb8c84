package dev.mislab.campaign.sim.stage;

import dev.mislab.base.TimeScale;
import dev.mislab.campaign.plan.StageKind;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.device.Travel;
import dev.mislab.device.link.StageSettings;
import java.util.Set;

/** What either kind of emulated controller is built into. */
record Mechanics(
    StageSettings settings,
    StageSimSettings mechanics,
    Travel travel,
    TimeScale timeScale,
    StageKind kind,
    FaultSchedule schedule,
    Timeline timeline,
    Cable cable) {
  /** How far the carriage falls behind when it loses steps. */
  private static final double LOST_MM = 2;

  /** The low end of the travel of axis 0 (X) or 1 (Y). */
  double lowMm(int axis) {
    return axis == 0 ? travel.min().xMm() : travel.min().yMm();
  }

  double highMm(int axis) {
    return axis == 0 ? travel.max().xMm() : travel.max().yMm();
  }

  Slide newSlide(double lowSwitchMm, double highSwitchMm, double startMm) {
    return new Slide(mechanics, timeScale, System::nanoTime, lowSwitchMm, highSwitchMm, startMm);
  }

  Set<StageFault> traits() {
    return schedule.draw(StageFault.class, fault -> fault.standing() && fault.appliesTo(kind));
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
