package dev.mislab.math;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;

class VonMisesTest {
  private static final int POINTS = 512;

  @Property(tries = 200, seed = "1")
  void agreesWithTheIntegralsThatDefineIt(
      @ForAll @DoubleRange(min = 0, max = 200) double concentration) {
    double mass = 0;
    double cosine = 0;
    for (int i = 0; i < POINTS; i++) {
      double cos = Math.cos(2 * Math.PI * i / POINTS);
      double density = Math.exp(concentration * (cos - 1)) / POINTS;
      mass += density;
      cosine += density * cos;
    }
    VonMises phase = VonMises.of(concentration);
    assertThat(phase.meanCosine()).isCloseTo(cosine / mass, within(1e-9));
    assertThat(phase.logSharpness()).isCloseTo(-Math.log(mass), within(1e-9));
  }
}
