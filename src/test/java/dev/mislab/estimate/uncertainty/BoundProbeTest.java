package dev.mislab.estimate.uncertainty;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Progress;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Window;
import dev.mislab.estimate.terms.IdealLayer;
import dev.mislab.estimate.training.PatternDesigner;
import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.Geometry;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BoundProbeTest {
  private static final StateTable STATES = StateTable.ideal(2);

  private static double probedDb(
      Geometry geometry, CramerRaoBound.Truth truth, BySlab c, int[] positions) {
    Window window = Window.of(geometry, positions);
    ComplexMatrix theta = ComplexMatrix.of(1, window.taps(), (row, n) -> truth.theta().get(n));
    Model model = new Model(truth.g(), truth.h().transpose(), new IdealLayer(window, theta));
    return Decibels.of(
        new BoundProbe(model, window, c).cascadeVariance(Progress.IGNORED)
            / model.cascade().energy());
  }

  /** These surfaces are smaller than any that is probed in use, so the probe scatters more. */
  @ParameterizedTest
  @CsvSource({
    "2x2, 2, 2, dft, 128, 0.05",
    "2x2, 2, 2, random, 128, 0.4",
    "2x2, 3, 1, random, 24, 0.6",
    "2x2, 2, 2, varied, 8, 0.4",
    "7x7, 1, 2, random, 128, 0.4"
  })
  void oneProbeGivesTheExactBound(
      String ms2, int rx, int tx, String kind, int slots, double toleranceDb) {
    Geometry geometry = Geometry.parse("10x10", ms2);
    int[] positions = geometry.allPositions();
    BySlab c =
        new BySlab(
            IntStream.range(0, kind.equals("varied") ? positions.length : 1)
                .mapToObj(
                    u ->
                        kind.equals("dft")
                            ? PatternSet.dft(slots, 100, StateTable.ideal(7))
                            : PatternSet.random(slots, 100, STATES, u))
                .map(PatternSet::matrix)
                .toList());
    CramerRaoBound.Truth truth = CramerRaoBound.rayleigh(geometry, rx, tx, 1);
    assertThat(probedDb(geometry, truth, c, positions))
        .isCloseTo(
            CramerRaoBound.cascadeNmseDb(geometry, truth, c, positions, 1), within(toleranceDb));
  }

  @Test
  void orthogonalPatternsShareTheNoiseEvenlyAmongTheUnknowns() {
    Geometry geometry = Geometry.parse("16x16", "2x2");
    BySlab c = BySlab.shared(PatternSet.hadamard(256, 256, STATES).matrix());
    // Three unknowns an element, against 4 x 256 x 225 entries of Y.
    assertThat(
            CramerRaoBound.expectedNmseDb(
                geometry,
                2,
                2,
                c,
                geometry.allPositions(),
                10,
                CramerRaoBound.Room.STILL,
                Progress.IGNORED))
        .isCloseTo(Decibels.of(3.0 / 4 / 225) - 10, within(0.05));
  }

  @ParameterizedTest
  @CsvSource({"300, 1", "200, 2"})
  void aLargeDesignBeatsRandomPatterns(int slots, int bits) {
    Geometry geometry = Geometry.parse("17x17", "2x2");
    int[] positions = IntStream.range(0, 64).map(u -> 4 * u).toArray();
    ToDoubleFunction<PatternSet> boundDb =
        set ->
            CramerRaoBound.expectedNmseDb(
                geometry,
                3,
                3,
                BySlab.shared(set.matrix()),
                positions,
                10,
                CramerRaoBound.Room.STILL,
                Progress.IGNORED);
    StateTable table = StateTable.ideal(bits);
    assertThat(boundDb.applyAsDouble(PatternDesigner.design(slots, 289, table, 1)))
        .isLessThan(boundDb.applyAsDouble(PatternSet.random(slots, 289, table, 1)) - 1);
  }

  @Test
  void isUnboundedWhenElementsCannotBeToldApart() {
    Geometry geometry = Geometry.parse("12x12", "2x2");
    BySlab few = BySlab.shared(PatternSet.random(60, 144, STATES, 1).matrix());
    assertThat(
            CramerRaoBound.expectedNmseDb(
                geometry,
                2,
                2,
                few,
                new int[] {0, 60, 120},
                10,
                CramerRaoBound.Room.STILL,
                Progress.IGNORED))
        .isInfinite();
    // At one position, theta cannot be told from the elements under it.
    BySlab full = BySlab.shared(PatternSet.hadamard(256, 144, STATES).matrix());
    assertThat(
            CramerRaoBound.expectedNmseDb(
                geometry,
                2,
                2,
                full,
                new int[] {0},
                10,
                CramerRaoBound.Room.STILL,
                Progress.IGNORED))
        .isInfinite();
  }
}
