package dev.mislab.api.bench;

import dev.mislab.campaign.sim.RigObserver;
import dev.mislab.device.Device;
import dev.mislab.device.GainReader;
import dev.mislab.device.Receiver;
import dev.mislab.device.Stage;
import dev.mislab.device.Surface;
import java.util.Optional;

/**
 * What a program adds to the devices of a campaign file.
 *
 * @param stage a lab's own, in place of the one in the file
 * @param surface likewise
 * @param receiver likewise: a {@link Receiver} of samples, or a {@link GainReader}
 * @param observer hears what really happens on the simulated rig
 */
public record Wiring(
    Optional<Stage> stage,
    Optional<Surface> surface,
    Optional<Device> receiver,
    RigObserver observer) {
  public static final Wiring PLAIN =
      new Wiring(Optional.empty(), Optional.empty(), RigObserver.NONE);

  /** With the surface of the campaign file. */
  public Wiring(Optional<Stage> stage, Optional<Device> receiver, RigObserver observer) {
    this(stage, Optional.empty(), receiver, observer);
  }
}
