package dev.mislab.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.InputException;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import org.junit.jupiter.api.Test;

class MeasurementTest {
  private static Measurement of(int slots, int elements, int... positions) {
    return Measurement.of(
        Geometry.parse("3x3", "2x2"),
        new Tensor(2, 1, 5, 2),
        new ComplexMatrix(slots, elements),
        positions);
  }

  @Test
  void takesSlabsAsVisitedInTheOrderGiven() {
    assertThat(of(5, 9, 3, 1).visitOrder()).containsExactly(0, 1);
  }

  @Test
  void namesTheShapeThatCShouldHave() {
    assertThatThrownBy(() -> of(9, 5, 0, 1))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll("C is 9 x 5", "need 5 x 9");
  }

  @Test
  void refusesPositionsThatAreMissingRepeatedOrOffTheGrid() {
    assertThatThrownBy(() -> of(5, 9, 0)).hasMessageContaining("Y holds 2 positions");
    assertThatThrownBy(() -> of(5, 9, 1, 1)).hasMessageContaining("different numbers from 1 to 4");
    assertThatThrownBy(() -> of(5, 9, 0, 4)).hasMessageContaining("different numbers from 1 to 4");
  }
}
