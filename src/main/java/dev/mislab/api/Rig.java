package dev.mislab.api;

import dev.mislab.api.bench.Setup;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.sim.RigObserver;
import dev.mislab.campaign.sim.RigOptions;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.device.Receiver;
import dev.mislab.device.capture.CaptureClient;
import dev.mislab.device.capture.RadioSettings;
import java.util.EnumSet;

/** The simulated stage, surface and radio, serving their wire protocols until closed. */
public final class Rig implements AutoCloseable {
  private final SimRig rig;
  private final RadioSettings radio;

  Rig(Setup setup) {
    RigOptions options = RigOptions.local(EnumSet.allOf(Role.class), 1, RigObserver.NONE);
    rig = SimRig.start(Plan.of(setup.settings()), setup.sim(), options);
    radio = setup.settings().radio();
  }

  /** The value for {@code port} under {@code [stage]}. */
  public String port() {
    return rig.address(Role.STAGE).orElseThrow();
  }

  /** The value for {@code broker} under {@code [surface]}. */
  public String broker() {
    return rig.address(Role.SURFACE).orElseThrow();
  }

  /** The value for {@code service} under {@code [radio]}. */
  public String service() {
    return rig.address(Role.RADIO).orElseThrow();
  }

  /** A new client of this rig's radio, for a receiver of your own to draw its samples from. */
  public Receiver newReceiver() {
    return new CaptureClient(radio.withService(service()));
  }

  @Override
  public void close() {
    rig.close();
  }
}
