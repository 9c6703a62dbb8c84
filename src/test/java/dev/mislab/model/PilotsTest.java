package dev.mislab.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.math.Complex;
import dev.mislab.math.IqBlock;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PilotsTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 7, 16, 33, 64})
  void antennasAreOrthogonalAndStayBelowFullScale(int tx) {
    IqBlock frame = new Pilots(tx).frame();

    for (int a = 0; a < tx; a++) {
      for (int b = a; b < tx; b++) {
        Complex sum = Complex.ZERO;
        for (int n = 0; n < frame.samples(); n++) {
          sum = sum.plus(sample(frame, n, a).times(sample(frame, n, b).conjugate()));
        }
        assertThat(sum.magnitude() / frame.samples())
            .isCloseTo(a == b ? 1 / 12.0 : 0, within(1e-6));
      }
    }
    assertThat(IntStream.range(0, frame.samples() * tx))
        .allMatch(i -> sample(frame, i / tx, i % tx).magnitude() < 0.9);
  }

  /** Transmitters keep the frame in files, so it can never change. */
  @Test
  void theFrameIsThatOfTheSpecification() {
    Pilots pilots = new Pilots(4);

    assertThat(IntStream.range(6, 12).map(tone -> pilots.bin(1, tone)))
        .containsExactly(4, 5, 12, 15, 19, 21);
    assertThat(sample(pilots.frame(), 5, 1).minus(new Complex(-0.0470112, -0.0458140)).magnitude())
        .isLessThan(1e-6);
  }

  private static Complex sample(IqBlock iq, int sample, int channel) {
    return new Complex(iq.re(sample, channel), iq.im(sample, channel));
  }
}
