package dev.mislab.estimate.training;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Progress;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.SufficientStatistics;
import dev.mislab.estimate.selection.Identifiability;
import dev.mislab.estimate.uncertainty.CramerRaoBound;
import dev.mislab.estimate.uncertainty.CramerRaoBound.Room;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.Geometry;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.util.Arrays;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PatternDesignerTest {
  /** One bit, 140 degrees apart, with 2 dB more loss in the second state. */
  private static final StateTable LOPSIDED =
      new StateTable(
          ComplexMatrix.of(
              1, 2, (row, k) -> Complex.polar(k == 0 ? 1 : 0.79, Math.toRadians(140 * k))));

  /** What orthogonal patterns may lose to each other through the draw of the channels. */
  private static final double TIE_DB = 0.02;

  @ParameterizedTest
  @CsvSource({"8, 2", "12, 1", "16, 2", "16, 0", "17, 8", "20, 0", "32, 2", "32, 0"})
  void isNoWorseThanDftOrRandomOnASmallSurface(int slots, int bits) {
    compare(Geometry.parse("4x4", "2x2"), slots, bits);
  }

  @Tag("slow")
  @ParameterizedTest
  @CsvSource({
    "8, 2", "16, 2", "32, 2", "48, 2", "64, 2", "65, 2", "96, 2", "32, 1", "64, 1", "32, 8",
    "48, 8", "64, 8", "32, 0", "64, 0"
  })
  void isNoWorseThanDftOrRandomAtPaperSize(int slots, int bits) {
    System.out.println(compare(Geometry.parse("8x8", "2x2"), slots, bits));
  }

  @Test
  void theDefaultSetIsOrthogonalAndSpreadsTheLeakage() {
    ComplexMatrix c = PatternDesigner.design(64, 64, StateTable.ideal(2), 1).matrix();
    ComplexMatrix identity = ComplexMatrix.of(64, 64, (i, j) -> new Complex(i == j ? 64 : 0, 0));
    assertThat(Products.gram(c).distanceSquared(identity)).isLessThan(1e-12);
    for (double energy : SufficientStatistics.centred(c).columnEnergies()) {
      assertThat(energy).isGreaterThan(62.9);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "64, 64, 2, 4",
    "32, 16, 2, 4",
    "17, 16, 2, 4",
    "12, 16, 2, 4",
    "64, 64, 3, 8",
    "64, 16, 8, 16",
    "32, 16, 1, 2"
  })
  void everyElementTakesAllItsStatesOrASpread(int slots, int elements, int bits, int groups) {
    int[][] states = PatternDesigner.design(slots, elements, table(bits), 1).states();
    for (int m = 0; m < elements; m++) {
      int element = m;
      assertThat(Arrays.stream(states).map(slot -> (slot[element] * groups) >> bits).distinct())
          .hasSize(groups);
    }
  }

  @ParameterizedTest
  @CsvSource({"64, 1", "64, 2", "128, 1", "128, 2", "64, 4"})
  void theProductOfTwoNeighboursIsNoColumnOfTheSet(int slots, int bits) {
    ComplexMatrix c = PatternDesigner.design(slots, 64, table(bits), 1).matrix();
    for (int step : new int[] {1, 8}) {
      ComplexMatrix products =
          ComplexMatrix.of(
              64 - step, slots, (m, s) -> c.get(s, m).times(c.get(s, m + step)).conjugate());
      ComplexMatrix overlaps = Products.times(products, c);
      for (int m = 0; m < overlaps.rows(); m++) {
        for (int other = 0; other < 64; other++) {
          assertThat(overlaps.get(m, other).magnitude() / slots).isLessThan(0.76);
        }
      }
    }
  }

  @Property(tries = 12, seed = "1")
  void everyElementSwitchesAndTheSeedDecides(
      @ForAll @IntRange(min = 2, max = 30) int slots,
      @ForAll @IntRange(min = 2, max = 20) int elements,
      @ForAll @IntRange(min = 0, max = 10) int bits) {
    PatternSet set = PatternDesigner.design(slots, elements, table(bits), 3);
    assertThat(set.states()).hasDimensions(slots, elements);
    assertThat(Identifiability.constantElements(BySlab.shared(set.matrix()))).isEmpty();
    assertThat(PatternDesigner.design(slots, elements, table(bits), 3).states())
        .isDeepEqualTo(set.states());
  }

  @Test
  void anElementWhoseStatesAreAllAlikeDoesNotSpoilTheRest() {
    StateTable table =
        new StateTable(
            ComplexMatrix.of(
                9, 2, (m, k) -> Complex.polar(m == 2 ? 0 : 1, m == 4 ? 0 : 2.5 * k + m)));
    assertThat(
            Identifiability.constantElements(
                BySlab.shared(PatternDesigner.design(12, 9, table, 1).matrix())))
        .containsExactly(2, 4);
  }

  private static StateTable table(int bits) {
    return bits == 0 ? LOPSIDED : StateTable.ideal(bits);
  }

  private static String compare(Geometry geometry, int slots, int bits) {
    int elements = geometry.ms1().count();
    PatternSet designed = PatternDesigner.design(slots, elements, table(bits), 1);
    StringBuilder line = new StringBuilder(Text.format("S %d, bits %d:", slots, bits));
    for (Room room : Room.values()) {
      double ours = boundDb(geometry, designed, room);
      double dft = boundDb(geometry, PatternSet.dft(slots, elements, table(bits)), room);
      double random = boundDb(geometry, PatternSet.random(slots, elements, table(bits), 1), room);
      line.append(Text.format(" %s auto %.2f dft %.2f random %.2f;", room, ours, dft, random));
      assertThat(ours).as(line.toString()).isLessThan(Math.min(dft, random) + TIE_DB);
    }
    return line.toString();
  }

  /** At one noise level for all sets: 10 dB below what lossless patterns would receive. */
  private static double boundDb(Geometry geometry, PatternSet set, Room room) {
    ComplexMatrix c = set.matrix();
    double snrDb = 10 + Decibels.of(c.energy() / c.rows() / c.columns());
    return CramerRaoBound.expectedNmseDb(
        geometry, 8, 4, BySlab.shared(c), geometry.allPositions(), snrDb, room, Progress.IGNORED);
  }
}
