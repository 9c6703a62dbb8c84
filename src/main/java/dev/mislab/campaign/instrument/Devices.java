package dev.mislab.campaign.instrument;

import dev.mislab.base.TimeScale;
import dev.mislab.device.Device;
import dev.mislab.device.Receiver;
import dev.mislab.device.Stage;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Surface;
import java.util.function.Consumer;

/**
 * The devices of one session, not yet connected.
 *
 * @param receiver a {@link Receiver} of samples, or a {@link dev.mislab.device.GainReader}
 * @param stageTime scales the wait for the stage to settle; real time for a real stage
 * @param surfaceTime likewise for the surface
 * @param placed hears where the stage says it is, for a simulated receiver to follow
 * @param latched likewise hears each pattern that the surface acknowledges
 */
public record Devices(
    Stage stage,
    Surface surface,
    Device receiver,
    TimeScale stageTime,
    TimeScale surfaceTime,
    Consumer<StagePoint> placed,
    Consumer<int[]> latched) {}
