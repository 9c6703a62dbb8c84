package dev.mislab.campaign.sim.scene;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class EchoesTest {
  @Test
  void theFrequencyCorrelationIsThatOfAnExponentialProfile() {
    SplittableRandom random = new SplittableRandom(1);
    ComplexMatrix carrier = ComplexMatrix.of(4000, 1, (r, c) -> Complex.gaussian(random));
    double spreadS = 100e-9;
    Echoes echoes = new Echoes(carrier, carrier, 1, spreadS, random);
    double offsetHz = 1 / (2 * Math.PI * spreadS);
    Complex correlation = Complex.ZERO;
    double power = 0;
    for (int r = 0; r < carrier.rows(); r++) {
      assertThat(echoes.at(r, 0, 0)).isEqualTo(carrier.get(r, 0));
      Complex away = echoes.at(r, 0, offsetHz);
      correlation = correlation.plus(away.times(carrier.get(r, 0).conjugate()));
      power += away.power();
    }
    // 1 / (1 + j 2 pi f spread)
    assertThat(correlation.re() / carrier.energy()).isCloseTo(0.5, within(0.03));
    assertThat(correlation.im() / carrier.energy()).isCloseTo(-0.5, within(0.03));
    assertThat(power / carrier.energy()).isCloseTo(1, within(0.05));
  }
}
