package dev.mislab.campaign.instrument;

import dev.mislab.base.TimeScale;
import dev.mislab.device.Device;
import dev.mislab.device.Receiver;
import dev.mislab.device.Stage;
import dev.mislab.device.Surface;

/**
 * The devices of one session, not yet connected.
 *
 * @param receiver a {@link Receiver} of samples, or a {@link dev.mislab.device.GainReader}
 * @param stageTime scales the wait for the stage to settle; real time for a real stage
 * @param surfaceTime likewise for the surface
 */
public record Devices(
    Stage stage, Surface surface, Device receiver, TimeScale stageTime, TimeScale surfaceTime) {}
