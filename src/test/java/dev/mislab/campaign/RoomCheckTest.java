package dev.mislab.campaign;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class RoomCheckTest {
  private static final double NOISE = 0.1;

  private final SplittableRandom random = new SplittableRandom(1);
  private final ComplexMatrix room = ComplexMatrix.of(8, 32, (i, j) -> Complex.gaussian(random));

  private ComplexMatrix seen(Complex gain, double disturbance) {
    return ComplexMatrix.of(
        8,
        32,
        (i, j) ->
            room.get(i, j)
                .times(gain)
                .plus(Complex.gaussian(random).times(Math.sqrt(NOISE + disturbance))));
  }

  private Event after(Complex gain, double disturbance) {
    return RoomCheck.judge(seen(Complex.ONE, 0), seen(gain, disturbance), 2 * NOISE, "they");
  }

  @Test
  void noiseAloneIsNoChange() {
    for (int trial = 0; trial < 200; trial++) {
      assertThat(after(Complex.ONE, 0).kind()).isEqualTo(Event.Kind.NOTE);
    }
  }

  @Test
  void aCommonPhaseIsToldApartFromAChangedRoom() {
    assertThat(after(Complex.polar(1, Math.PI / 2), 0).message()).contains("gain changed");
    assertThat(after(Complex.ONE, 0.3).message()).contains("the room has changed");
  }
}
