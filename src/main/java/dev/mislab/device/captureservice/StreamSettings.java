package dev.mislab.device.captureservice;

import java.time.Duration;
import java.util.Optional;

/**
 * What the user says of a live stream.
 *
 * @param guard the least time between a request and the samples' arrival
 * @param timeout how long a capture waits for samples, beyond the guard and its own length
 */
public record StreamSettings(
    String name, int channels, double sampleRateHz, Optional<Duration> guard, Duration timeout) {}
