package dev.mislab.campaign.instrument;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.campaign.instrument.VerifyingSounder.Witnesses;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.signal.Flatness;
import dev.mislab.model.signal.Snapshot;
import java.util.List;
import org.junit.jupiter.api.Test;

class WitnessesTest {
  private final Witnesses witnesses = new Witnesses(new int[][] {{-1}, {-2}, {-3}}, 2);

  @Test
  void patternsThatHaveFadedGiveWayToOthers() {
    for (int pattern = 1; pattern <= 100; pattern++) {
      hear(pattern, pattern, true);
    }
    hear(200, 0.5, true);
    List<Integer> first = next();
    first.forEach(pattern -> hear(pattern, 0.1, false));
    assertThat(first).containsExactly(100, 99, 98, 97, -1, -2);
    assertThat(next()).containsExactly(96, 95, 94, 93, -3, -1);
  }

  @Test
  void aPatternThatWasNeverHeardProvesNothing() {
    hear(1, 3, false);
    assertThat(witnesses.isEmpty()).isTrue();
  }

  private List<Integer> next() {
    return witnesses.next().stream().map(states -> states[0]).toList();
  }

  private void hear(int pattern, double amplitude, boolean pilotFound) {
    ComplexMatrix y = ComplexMatrix.of(1, 1, (r, t) -> new Complex(amplitude, 0));
    witnesses.add(
        new int[] {pattern},
        new Snapshot(y, 1, new double[1], pilotFound, 0, new Flatness(0, y, 0)));
  }
}
