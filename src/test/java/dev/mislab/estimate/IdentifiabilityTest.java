package dev.mislab.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.Identifiability;
import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Geometry;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.util.List;
import org.junit.jupiter.api.Test;

class IdentifiabilityTest {
  private static final Geometry PAPER = Geometry.parse("8x8", "2x2");

  @Test
  void sizeConditionsDependOnTheMethod() {
    assertThatThrownBy(() -> require(1, 1, random(16), Method.TALS, PAPER.allPositions()))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll("slots x tx x rx", "64", "16", "method auto");
    assertThat(require(1, 1, random(16), Method.AUTO, PAPER.allPositions())).isEmpty();
    assertThatThrownBy(() -> require(8, 4, random(4), Method.AUTO, 0, 48))
        .hasMessageContaining("positions x slots x tx");
  }

  @Test
  void warnsBeforeMeasuring() {
    assertThat(require(8, 4, random(64), Method.AUTO, 0))
        .singleElement()
        .asString()
        .startsWith("MS1 elements 1, 2, 9, 10 cannot be identified");
    assertThat(require(8, 4, random(64), Method.BALS, 0)).isEmpty();
    assertThat(require(8, 4, random(64), Method.AUTO, 0, 1)).isEmpty();
    assertThat(require(8, 4, random(16), Method.AUTO, 0, 6, 42, 48))
        .singleElement()
        .asString()
        .contains("never covers");
    ComplexMatrix dft = PatternSet.dft(64, 64, StateTable.ideal(2)).matrix();
    assertThat(require(8, 4, dft, Method.AUTO, PAPER.allPositions()))
        .singleElement()
        .asString()
        .contains("never switch MS1 element 1,");
  }

  @Test
  void leakageHidesAnElementThatNeverSwitches() {
    Trial trial = Trial.small().dft(16).room(0, 1).draw(1);
    for (Estimate estimate : List.of(trial.fit(Method.AUTO), trial.quickFit(Method.AUTO))) {
      assertThat(estimate.unidentified()).containsExactly(0);
      assertThat(estimate.trustworthy()).isFalse();
      assertThat(estimate.warnings()).singleElement().asString().contains("element 1 ", "leakage");
    }
    assertThat(trial.fit(Method.AUTO).cascadeStd()[0][0]).isInfinite();
    assertThat(trial.fit(Method.AUTO).cascadeStd()[0][1]).isLessThan(1);
  }

  @Test
  void elementsThatAlwaysSwitchTogetherAreNamed() {
    ComplexMatrix c = PatternSet.random(24, 16, StateTable.ideal(2), 1).matrix();
    for (int s = 0; s < c.rows(); s++) {
      c.set(s, 15, c.get(s, 12));
    }
    Trial trial = Trial.small().antennas(4, 1).patterns(c).positions(0, 1, 2).draw(1);
    assertThat(trial.fit(Method.AUTO).unidentified()).containsExactly(12, 15);
    assertThat(trial.fit(Method.TALS).trustworthy()).isFalse();
  }

  private static List<String> require(
      int rx, int tx, ComplexMatrix c, Method method, int... positions) {
    return Finding.warnings(
        Identifiability.require(PAPER, rx, tx, BySlab.shared(c), positions, method));
  }

  private static ComplexMatrix random(int slots) {
    return PatternSet.random(slots, 64, StateTable.ideal(2), 1).matrix();
  }
}
