package dev.mislab.estimate;

import dev.mislab.math.Complex;
import dev.mislab.math.Decibels;
import java.util.List;
import java.util.stream.IntStream;

/** One element of theta as people read it. The error bars are one standard deviation. */
public record ElementResponse(
    double phaseDeg, double phaseStdDeg, double lossDb, double lossStdDb) {
  private static final double DB_PER_NEPER = 20 / Math.log(10);

  public static List<ElementResponse> of(Estimate estimate) {
    List<Complex> theta = estimate.theta();
    double[] std = estimate.thetaStd();
    return IntStream.range(0, std.length).mapToObj(n -> of(theta.get(n), std[n])).toList();
  }

  public static ElementResponse of(Complex theta, double complexStd) {
    // Half of a circular error's variance lies along theta, and half across it.
    double relative = complexStd / Math.sqrt(2) / theta.magnitude();
    return new ElementResponse(
        Math.toDegrees(theta.phaseRad()),
        Math.toDegrees(relative),
        -Decibels.of(theta.power()),
        DB_PER_NEPER * relative);
  }
}
