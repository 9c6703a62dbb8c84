package dev.mislab.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.InputException;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GeometryTest {
  @Test
  void numbersPositionsAndElementsRowByRow() {
    Geometry geometry = Geometry.parse("3x5", "2x2");
    assertThat(geometry.positions()).isEqualTo(new GridSize(2, 4));
    assertThat(List.of(geometry.row(6), geometry.column(6))).containsExactly(1, 2);
    assertThat(IntStream.range(0, 4).map(n -> geometry.covered(6, n)))
        .containsExactly(7, 8, 12, 13);
  }

  @Test
  void aSurfaceWithNoMs2HasOnePosition() {
    Geometry plain = Geometry.parse("3x5", " None");
    assertThat(plain.allPositions()).containsExactly(0);
    assertThat(plain.ms2()).hasToString("none");
    assertThatThrownBy(() -> plain.requireMs2("calibrate"))
        .hasMessageContaining("calibrate needs an MS2");
    assertThatThrownBy(() -> Geometry.parse("none", "none")).isInstanceOf(InputException.class);
    assertThatThrownBy(() -> Geometry.parse("3x5", "0x0")).hasMessageContaining("write \"none\"");
  }

  @Test
  void anWindowLayerIsThetaWhereItCoversAndOneElsewhere() {
    Complex first = new Complex(0, 1);
    Complex second = new Complex(-1, 0);
    ComplexMatrix d = Geometry.parse("1x4", "1x2").idealResponse(List.of(first, second));
    assertThat(d.rows()).isEqualTo(3);
    assertThat(IntStream.range(0, 4).mapToObj(m -> d.get(1, m)))
        .containsExactly(Complex.ONE, first, second, Complex.ONE);
  }

  @ParameterizedTest
  @CsvSource({"4x4, 4x4", "4x4, 5x1", "4x4, 1x5"})
  void refusesAnMs2ThatCannotMove(String ms1, String ms2) {
    assertThatThrownBy(() -> Geometry.parse(ms1, ms2))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("must be smaller");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "8", "8x", "-1x2", "0x4", "2.5x2", "2x2x2", "65536x65536", "99999999999x1"})
  void refusesWhatIsNotASize(String text) {
    assertThatThrownBy(() -> GridSize.parse(text)).isInstanceOf(InputException.class);
  }

  @Property(seed = "1", tries = 50)
  void readsASizeHoweverItIsSpelt(
      @ForAll @IntRange(min = 1, max = 64) int rows,
      @ForAll @IntRange(min = 1, max = 64) int columns) {
    GridSize size = new GridSize(rows, columns);
    assertThat(GridSize.parse(size.toString())).isEqualTo(size);
    assertThat(GridSize.parse(" " + rows + " \u00d7 " + columns)).isEqualTo(size);
  }
}
