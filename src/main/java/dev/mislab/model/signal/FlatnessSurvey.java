package dev.mislab.model.signal;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.Pilots;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The flatness of many snapshots. Leakage is the same under every pattern, and so is the error that
 * the band average leaves in it. Only what changes with the pattern harms an estimate, so the mean
 * of each position is taken out of both Y and its error.
 *
 * @param toneVariation the variance of the channel across the tones, over its power, with leakage
 * @param bandError what the band average leaves in the surface's path, over that path's power
 * @param surfaceSnrDb the power of the surface's path over the noise, in an entry of Y
 * @param commonGainDb the gain of that path in Y over that at the carrier, which all entries share
 * @param commonShare the share of the band error that the common gain accounts for
 */
public record FlatnessSurvey(
    Level toneVariation,
    Level bandError,
    double surfaceSnrDb,
    double commonGainDb,
    double commonShare) {
  private static final double DEVIATIONS = 6;

  /** The noise variances that are subtracted may be wrong by this share. */
  private static final double NOISE_SLACK = 0.005;

  /** Samples are floats, so less than this share of the power is rounding. */
  private static final double ROUNDING = 1e-12;

  /**
   * A ratio of powers, with the noise removed.
   *
   * @param proven if false, the noise hides it and {@code db} is an upper limit
   */
  public record Level(double db, boolean proven) {}

  /**
   * This survey of snapshots that had no common phase, given the real SNR of the surface's path.
   * Their mean could not take the leakage out, so it was counted as the surface's. What it added to
   * the band error stays in, apart from the gain that both paths share.
   */
  public FlatnessSurvey withoutLeakage(double realSurfaceSnrDb) {
    double snrDb = Math.min(surfaceSnrDb, realSurfaceSnrDb);
    double shared = bandError.proven() ? Math.min(1, commonShare) : 0;
    double growth = shared + (1 - shared) * Decibels.toPowerRatio(surfaceSnrDb - snrDb);
    Level error = new Level(bandError.db() + Decibels.of(growth), bandError.proven());
    return new FlatnessSurvey(toneVariation, error, snrDb, commonGainDb, shared / growth);
  }

  /** The same, with a band error that may be smaller. */
  public FlatnessSurvey asUpperLimit() {
    Level error = new Level(bandError.db(), false);
    return new FlatnessSurvey(toneVariation, error, surfaceSnrDb, commonGainDb, commonShare);
  }

  private record Sample(ComplexMatrix y, double noiseVariance, Flatness flatness) {}

  /** Gathers snapshots, each of another pattern than the others at its position. */
  public static final class Builder {
    private final Map<Integer, List<Sample>> positions = new HashMap<>();

    public void add(int position, ComplexMatrix y, double noiseVariance, Flatness flatness) {
      positions
          .computeIfAbsent(position, unused -> new ArrayList<>())
          .add(new Sample(y, noiseVariance, flatness));
    }

    /** Empty if the patterns did not change the signal by more than the noise. */
    public Optional<FlatnessSurvey> build() {
      Sums sums = new Sums();
      positions.values().forEach(sums::addPosition);
      return sums.surfaceEnergy > 0 && sums.power > 0
          ? Optional.of(sums.survey())
          : Optional.empty();
    }
  }

  private static final class Sums {
    private double toneVariance;
    private double toneVarianceSquares;
    private double power;
    private double surfaceEnergy;
    private double surfaceNoise;
    private double errorEnergy;
    private double errorNoise;
    private double errorNoiseSquares;
    private double overlap;

    private FlatnessSurvey survey() {
      double margin = DEVIATIONS * Math.sqrt(errorNoiseSquares) + NOISE_SLACK * errorNoise;
      return new FlatnessSurvey(
          level(toneVariance, DEVIATIONS * Math.sqrt(toneVarianceSquares), power),
          level(errorEnergy - errorNoise, margin, surfaceEnergy),
          Decibels.of(surfaceEnergy / surfaceNoise),
          -Decibels.of(Math.pow(1 - overlap / surfaceEnergy, 2)),
          overlap * overlap / surfaceEnergy / (errorEnergy - errorNoise));
    }

    private Level level(double excess, double noiseMargin, double signal) {
      double margin = noiseMargin + ROUNDING * power;
      boolean proven = excess > margin;
      return new Level(
          Decibels.of((proven ? excess : Math.max(0, excess) + margin) / signal), proven);
    }

    private void addPosition(List<Sample> samples) {
      ComplexMatrix meanY = mean(samples.stream().map(Sample::y).toList());
      ComplexMatrix meanError = mean(samples.stream().map(s -> s.flatness().bandError()).toList());
      int entries = meanY.rows() * meanY.columns();
      // Taking out the mean takes out one snapshot's worth of noise too.
      double freedom = entries * (1 - 1.0 / samples.size());
      for (Sample sample : samples) {
        Flatness flatness = sample.flatness();
        double noise = flatness.bandErrorNoise();
        power += sample.y().energy() + entries * (flatness.toneVariance() - sample.noiseVariance());
        toneVariance += entries * flatness.toneVariance();
        // The tones' variance has 11 degrees of freedom, each with less noise than the band error.
        toneVarianceSquares += entries * (Pilots.TONES_PER_ANTENNA - 1) * noise * noise;
        surfaceEnergy += sample.y().distanceSquared(meanY) - freedom * sample.noiseVariance();
        surfaceNoise += freedom * sample.noiseVariance();
        errorEnergy += flatness.bandError().distanceSquared(meanError);
        errorNoise += freedom * noise;
        errorNoiseSquares += freedom * noise * noise;
        overlap +=
            Products.inner(sample.y(), flatness.bandError()).re()
                - Products.inner(meanY, meanError).re();
      }
    }

    private static ComplexMatrix mean(List<ComplexMatrix> matrices) {
      return Products.times(1.0 / matrices.size(), Products.sum(matrices));
    }
  }
}
