package dev.mislab.campaign.sim;

import dev.mislab.base.InputException;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.plan.SurfaceDriver;
import dev.mislab.campaign.sim.fault.Fault;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.campaign.sim.surface.EmulatedSurface;
import dev.mislab.campaign.sim.surface.OpenSourceRisEmulator;
import dev.mislab.campaign.sim.surface.SurfaceEmulator;
import dev.mislab.campaign.sim.surface.SurfaceSimSettings;
import java.net.InetSocketAddress;
import java.util.Optional;

/** The surface of the simulated rig. */
final class SurfaceRig {
  private SurfaceRig() {}

  /**
   * Starts the board that this driver expects.
   *
   * @param outsideBroker a broker to join, in place of an embedded one
   */
  static EmulatedSurface start(
      SurfaceDriver driver,
      SurfaceSimSettings sim,
      TimeScale time,
      FaultSchedule schedule,
      InetSocketAddress bind,
      Optional<String> outsideBroker) {
    FaultSchedule faults =
        new FaultSchedule() {
          @Override
          public boolean strikes(Fault fault) {
            return schedule.strikes(fault);
          }

          @Override
          public void commanded(int[] wired) {
            schedule.commanded(driver.order().fromWire(wired));
          }
        };
    if (driver.line().isEmpty()) {
      return outsideBroker.isPresent()
          ? SurfaceEmulator.attach(
              driver.mqtt().withBroker(outsideBroker.get()),
              sim,
              driver.ms1(),
              driver.phaseBits(),
              time,
              faults)
          : SurfaceEmulator.start(
              driver.mqtt(), sim, driver.ms1(), driver.phaseBits(), time, faults, bind);
    }
    if (outsideBroker.isPresent() || !driver.line().get().isOpenSourceRis()) {
      throw new InputException(
          "the simulated surface on a line is board = \"opensourceris\", and takes no broker");
    }
    return new OpenSourceRisEmulator(driver.ms1(), sim, time, faults, bind);
  }
}
