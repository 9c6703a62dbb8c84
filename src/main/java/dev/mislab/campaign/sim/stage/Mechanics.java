package dev.mislab.campaign.sim.stage;

import dev.mislab.base.TimeScale;
import dev.mislab.device.Travel;
import dev.mislab.device.link.StageSettings;

/** What either kind of emulated controller is built into. */
record Mechanics(
    StageSettings settings,
    StageSimSettings mechanics,
    Travel travel,
    TimeScale timeScale,
    StageFaults faults,
    Timeline timeline,
    Cable cable) {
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
}
