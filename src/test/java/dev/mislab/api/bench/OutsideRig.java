package dev.mislab.api.bench;

import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.sim.RigObserver;
import dev.mislab.campaign.sim.RigOptions;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Mosquitto;
import java.net.InetAddress;
import java.util.EnumSet;
import java.util.Map;
import java.util.Optional;

/** A rig with its surface on Mosquitto, which a campaign reaches as it would real devices. */
public record OutsideRig(SimRig rig, CampaignText campaign) implements AutoCloseable {
  public static OutsideRig start(CampaignText text, Mosquitto mosquitto) {
    Setup setup = Setup.parse(text.toString());
    RigOptions options =
        new RigOptions(
            EnumSet.allOf(Role.class),
            InetAddress.getLoopbackAddress(),
            Map.of(),
            Optional.of(mosquitto.address()),
            1,
            RigObserver.NONE);
    SimRig rig = SimRig.start(Plan.of(setup.settings()), setup.sim(), options);
    var origin = setup.settings().motion().origin();
    return new OutsideRig(
        rig,
        text.with(
            "stage.origin_mm = [" + origin.xMm() + ", " + origin.yMm() + "]",
            "stage.port = '" + rig.address(Role.STAGE).orElseThrow() + "'",
            "surface.broker = '" + mosquitto.address() + "'",
            "radio.service = '" + rig.address(Role.RADIO).orElseThrow() + "'"));
  }

  @Override
  public void close() {
    rig.close();
  }
}
