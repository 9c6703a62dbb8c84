package dev.mislab.results.calibration;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Seeds;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Geometry;
import dev.mislab.results.Uncertain;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ResponseSmootherTest {
  private static final Geometry GEOMETRY = Geometry.parse("8x8", "1x2");
  private static final double STD = 0.05;

  private final SplittableRandom random = Seeds.stream(1, "response");
  private final ComplexMatrix rigid =
      GEOMETRY.idealResponse(List.of(new Complex(0, 1), new Complex(0.8, 0)));

  @Test
  void aRigidLayerLosesMostOfItsNoise() {
    assertThat(errorOverNoise(rigid)).isLessThan(0.05);
  }

  @Test
  void whatIsPeculiarToAPositionIsKept() {
    ComplexMatrix warped = ComplexMatrix.of(56, 64, (u, m) -> scattered(rigid.get(u, m), 5 * STD));
    assertThat(errorOverNoise(warped)).isLessThan(1.05);
  }

  private double errorOverNoise(ComplexMatrix truth) {
    Map<Integer, List<Uncertain>> measured = new TreeMap<>();
    for (int u : GEOMETRY.allPositions()) {
      measured.put(
          u,
          IntStream.range(0, 64)
              .mapToObj(m -> new Uncertain(scattered(truth.get(u, m), STD), STD))
              .toList());
    }
    ComplexMatrix d = new ComplexMatrix(56, 64);
    ResponseSmoother.fill(d, GEOMETRY, measured);
    return d.distanceSquared(truth) / (56 * 64 * STD * STD);
  }

  private Complex scattered(Complex value, double std) {
    return value.plus(Complex.gaussian(random).times(std));
  }
}
