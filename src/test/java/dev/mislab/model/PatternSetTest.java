package dev.mislab.model;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class PatternSetTest {
  private static void assertOrthogonal(PatternSet set) {
    Complex slots = new Complex(set.slots(), 0);
    ComplexMatrix expected =
        ComplexMatrix.of(set.elements(), set.elements(), (i, j) -> i == j ? slots : Complex.ZERO);
    assertThat(Products.gram(set.matrix()).distanceSquared(expected)).isLessThan(1e-20);
  }

  @Test
  void fullSetsAreOrthogonal() {
    assertOrthogonal(PatternSet.dft(16, 16, StateTable.ideal(4)));
    assertOrthogonal(PatternSet.dft(16, 12, StateTable.ideal(16)));
    assertOrthogonal(PatternSet.hadamard(16, 12, StateTable.ideal(1)));
  }

  @Test
  void dftIsQuantisedToTheSurfacesStates() {
    assertThat(PatternSet.dft(2, 6, StateTable.ideal(1)).states()[1])
        .containsExactly(0, 0, 1, 1, 1, 0);
    assertThat(PatternSet.dft(2, 4, StateTable.ideal(2)).states()[1]).containsExactly(0, 3, 2, 1);
  }

  @Test
  void randomSetsFollowTheSeedAndUseEveryState() {
    StateTable table = StateTable.ideal(2);
    int[][] states = PatternSet.random(8, 8, table, 1).states();
    assertThat(states)
        .isDeepEqualTo(PatternSet.random(8, 8, table, 1).states())
        .isNotEqualTo(PatternSet.random(8, 8, table, 2).states());
    assertThat(Arrays.stream(states).flatMapToInt(Arrays::stream)).containsOnly(0, 1, 2, 3);
  }

  @Test
  void cHoldsEachElementsOwnMeasuredStates() {
    StateTable table =
        new StateTable(
            ComplexMatrix.of(
                2, 2, (m, k) -> Complex.polar(1 - 0.5 * k, Math.toRadians(140 * (k ^ m)))));
    PatternSet set = PatternSet.hadamard(2, 2, table);
    assertThat(set.states()).isDeepEqualTo(new int[][] {{0, 1}, {0, 0}});
    assertThat(set.matrix().get(0, 1)).isEqualTo(new Complex(0.5, 0));
  }

  @Property(seed = "1", tries = 40)
  void theNearestStateIsWithinHalfAStep(
      @ForAll @IntRange(min = 1, max = 12) int bits,
      @ForAll @DoubleRange(min = -20, max = 20) double phaseRad) {
    StateTable table = StateTable.ideal(bits);
    Complex state = table.response(0, table.nearest(0, phaseRad));
    assertThat(Math.abs(state.dividedBy(Complex.polar(1, phaseRad)).phaseRad()))
        .isLessThanOrEqualTo(Math.PI / table.states() + 1e-9);
  }
}
