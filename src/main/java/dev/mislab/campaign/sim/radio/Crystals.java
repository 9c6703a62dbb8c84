package dev.mislab.campaign.sim.radio;

import dev.mislab.base.Seeds;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * The crystals of two radios. Each drives both the carrier and the sample clock of its radio, so
 * one relative error gives the carrier offset and the slide of the samples. Time is counted in the
 * receiver's samples.
 */
final class Crystals {
  /** Each crystal wanders with the temperature around it, over minutes. */
  private static final double[] WANDER_PERIODS_S = {170, 110};

  private final double steadyError;
  private final double[] amplitudes;
  private final double[] radPerSample = new double[2];
  private final double[] startRad = new double[2];

  Crystals(RadioSimSettings sim, double sampleRateHz, long seed) {
    double[] ppm = sim.isFreeRunning() ? sim.crystalsPpm() : new double[2];
    steadyError = (1 + 1e-6 * ppm[0]) / (1 + 1e-6 * ppm[1]) - 1;
    amplitudes = new double[] {1e-6 * sim.crystalWanderPpm(), -1e-6 * sim.crystalWanderPpm()};
    SplittableRandom random = Seeds.stream(seed, "radio crystals");
    Arrays.setAll(radPerSample, i -> 2 * Math.PI / (WANDER_PERIODS_S[i] * sampleRateHz));
    Arrays.setAll(startRad, i -> random.nextDouble(2 * Math.PI));
  }

  /** By what share the transmitter's crystal is faster at a sample. */
  double error(double sample) {
    double error = steadyError;
    for (int i = 0; i < amplitudes.length; i++) {
      error += amplitudes[i] * Math.cos(startRad[i] + radPerSample[i] * sample);
    }
    return error;
  }

  /** How many samples the transmitter has gained by then: the integral of the error. */
  double lead(double sample) {
    double lead = steadyError * sample;
    for (int i = 0; i < amplitudes.length; i++) {
      lead += amplitudes[i] * Math.sin(startRad[i] + radPerSample[i] * sample) / radPerSample[i];
    }
    return lead;
  }
}
