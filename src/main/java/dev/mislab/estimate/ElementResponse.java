package dev.mislab.estimate;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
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

  /** For the pages. What is not finite is null, as are the values of an unidentified element. */
  public ObjectNode toJson() {
    boolean identified = !Double.isInfinite(phaseStdDeg);
    ObjectNode json = Json.object();
    json.set("phase", Json.number(identified ? phaseDeg : Double.NaN));
    json.set("phaseStd", Json.number(phaseStdDeg));
    json.set("loss", Json.number(identified ? lossDb : Double.NaN));
    json.set("lossStd", Json.number(lossStdDb));
    return json;
  }
}
