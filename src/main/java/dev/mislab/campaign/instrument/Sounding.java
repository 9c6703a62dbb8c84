package dev.mislab.campaign.instrument;

import dev.mislab.device.Capture;
import dev.mislab.device.Latch;
import dev.mislab.model.signal.Snapshot;
import java.time.Instant;

/**
 * One capture under one pattern, and the channel matrix found in it.
 *
 * @param disturbances how often the surface had restarted or latched a foreign pattern by then
 * @param commonPhase false if the radios are free-running, so that its phase means nothing
 */
public record Sounding(
    int slot,
    String requestId,
    Instant time,
    Latch latch,
    long disturbances,
    Capture capture,
    Snapshot snapshot,
    boolean commonPhase) {}
