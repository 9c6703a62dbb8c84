package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.estimate.Score;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Tensor;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.testing.Trials;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Users' own Y and C, with the mistakes that a fit alone would not refuse. */
class OwnArraysTest {
  @TempDir Path folder;

  /** A measurement at 25 dB with two-bit patterns, numbered row by row. */
  private record Lab(Geometry geometry, ComplexMatrix cascade, ComplexMatrix c, Tensor y) {
    static Lab of(String ms1, String ms2, int antennas, int slots, long seed) {
      return of(ms1, ms2, antennas, slots, seed, 25);
    }

    static Lab of(String ms1, String ms2, int antennas, int slots, long seed, double snrDb) {
      Geometry geometry = Geometry.parse(ms1, ms2);
      int elements = geometry.ms1().count();
      SplittableRandom random = new SplittableRandom(seed);
      ComplexMatrix g = ComplexMatrix.of(antennas, elements, (r, m) -> Complex.gaussian(random));
      ComplexMatrix h = ComplexMatrix.of(antennas, elements, (t, m) -> Complex.gaussian(random));
      ComplexMatrix cascade =
          ComplexMatrix.of(
              antennas * antennas,
              elements,
              (p, m) -> g.get(p % antennas, m).times(h.get(p / antennas, m)));
      ComplexMatrix c = PatternSet.random(slots, elements, StateTable.ideal(2), seed).matrix();
      ComplexMatrix d =
          geometry.idealResponse(
              Stream.generate(() -> Complex.polar(1, random.nextDouble(2 * Math.PI)))
                  .limit(geometry.ms2().count())
                  .toList());
      double noise = Math.sqrt(elements / Decibels.toPowerRatio(snrDb));
      List<ComplexMatrix> slabs = new ArrayList<>();
      for (int u : geometry.allPositions()) {
        slabs.add(
            ComplexMatrix.of(
                cascade.rows(),
                slots,
                (p, s) ->
                    IntStream.range(0, elements)
                        .mapToObj(m -> cascade.get(p, m).times(c.get(s, m)).times(d.get(u, m)))
                        .reduce(Complex.gaussian(random).times(noise), Complex::plus)));
      }
      return new Lab(geometry, cascade, c, Tensor.of(antennas, antennas, slabs));
    }

    Lab with(ComplexMatrix otherC) {
      return new Lab(geometry, cascade, otherC, y);
    }

    Lab elementsByColumns() {
      int[] order = columnByColumn(geometry.ms1());
      return with(c.transpose().selectRows(order).transpose());
    }

    Lab positionsByColumns() {
      return new Lab(
          geometry,
          cascade,
          c,
          Tensor.of(
              y.rx(),
              y.tx(),
              Arrays.stream(columnByColumn(geometry.positions())).mapToObj(y::slab).toList()));
    }

    private static int[] columnByColumn(GridSize grid) {
      return IntStream.range(0, grid.columns())
          .flatMap(
              column -> IntStream.range(0, grid.rows()).map(row -> row * grid.columns() + column))
          .toArray();
    }
  }

  @Test
  void elementsByColumnsAreNamedAndMended() throws IOException {
    Lab lab = Lab.of("4x4", "2x2", 2, 24, 1).elementsByColumns();
    JsonNode result = estimate(lab);
    assertThat(result.path("trustworthy").asBoolean()).isFalse();
    assertThat(result.path("warnings").toString())
        .contains("--column-major elements or --column-major positions")
        .doesNotContain("measure again");
    assertRight(lab, "--column-major", "elements");
  }

  @Test
  void bothByColumnsShowsOnAnOblongSurfaceAndIsNotedOnASquareOne() throws IOException {
    Lab oblong = Lab.of("3x5", "2x2", 2, 24, 2).elementsByColumns().positionsByColumns();
    JsonNode result = estimate(oblong);
    assertThat(result.path("trustworthy").asBoolean()).isFalse();
    assertThat(result.path("warnings").toString()).contains("with --column-major both");
    assertRight(oblong, "--column-major", "both");

    Lab square = Lab.of("4x4", "2x2", 2, 24, 3).elementsByColumns().positionsByColumns();
    assertThat(estimate(square).findValuesAsText("code")).contains("numbering_assumed");
    assertThat(assertRight(square, "--column-major", "both").findValuesAsText("code"))
        .doesNotContain("numbering_assumed");
  }

  @Test
  void aSquareCThatIsUnrelatedIsNeverTrustedAndTheRightOneIs() throws IOException {
    int trials = Trials.of(3, 100).count();
    int rightTrusted = 0;
    for (int seed = 0; seed < trials; seed++) {
      int slots = 16 + seed % 3;
      Lab lab = Lab.of("4x4", "2x2", 1, slots, seed, 15);
      rightTrusted +=
          estimate(lab).findValuesAsText("code").contains("patterns_unconfirmed") ? 0 : 1;
      JsonNode wrong =
          estimate(lab.with(PatternSet.random(slots, 16, StateTable.ideal(2), -1 - seed).matrix()));
      assertThat(wrong.path("trustworthy").asBoolean()).as("seed %d", seed).isFalse();
    }
    assertThat(rightTrusted).isEqualTo(trials);
  }

  @Test
  void aWrongNumberingIsFoundWhereTheDiagnosisIsTooWeak() throws IOException {
    for (int seed = 0; seed < Trials.of(2, 60).count(); seed++) {
      Lab lab =
          seed % 2 == 0
              ? Lab.of("4x4", "2x2", 1, 16, seed, 15)
              : Lab.of("4x4", "2x2", 2, 24, seed, 0);
      assertThat(estimate(lab).findValuesAsText("code"))
          .as("seed %d", seed)
          .doesNotContain("wrong_numbering");
      assertThat(estimate(lab.elementsByColumns()).path("trustworthy").asBoolean())
          .as("seed %d", seed)
          .isFalse();
    }
  }

  @Test
  void snapshotsSlotsAndPositionsOfNanAreLeftOutWithAWarning() throws IOException {
    Lab lab = Lab.of("4x4", "2x2", 2, 24, 4);
    Complex nan = new Complex(Double.NaN, 0);
    lab.y.set(1, 0, 3, 2, nan);
    IntStream.range(0, 9).forEach(u -> lab.y.set(0, 0, 7, u, nan));
    IntStream.range(0, 24).forEach(s -> lab.y.set(0, 1, s, 4, nan));
    JsonNode result = assertRight(lab);
    assertThat(result.path("snapshots").asInt()).isEqualTo(23 * 8);
    assertThat(result.path("warnings")).hasSize(3);
    assertThat(result.path("warnings").toString())
        .contains(
            "first in slot 4 at position 3", "last axis, first at 5", "third axis, first at 8");
  }

  @ParameterizedTest
  @CsvSource({"1, 72", "2, 16", "2, 24", "2, 32"})
  void withNoMs2PatternsThatAreOneSlotOutAreNeverTrusted(int antennas, int slots)
      throws IOException {
    for (int seed = 0; seed < Trials.of(4, 100).count(); seed++) {
      Lab lab = Lab.of("4x4", "none", antennas, slots, seed);
      int[] late = IntStream.range(0, slots).map(s -> (s + 1) % slots).toArray();
      assertThat(estimate(lab.with(lab.c.selectRows(late))).path("trustworthy").asBoolean())
          .as("seed %d", seed)
          .isFalse();
    }
  }

  @Test
  void aLateCThatFitsLooselyIsNeverTrustedAndAWeakRightOneIs() throws IOException {
    int[] late = IntStream.range(0, 16).map(s -> (s + 1) % 16).toArray();
    for (int seed = 0; seed < Trials.of(6, 100).count(); seed++) {
      Lab lab = Lab.of("4x4", "2x2", 2, 16, seed);
      assertThat(estimate(lab.with(lab.c.selectRows(late))).path("trustworthy").asBoolean())
          .as("seed %d", seed)
          .isFalse();
    }
    JsonNode weak = estimate(Lab.of("4x4", "2x2", 2, 24, 1, 2));
    assertThat(weak.path("expected_nmse_db").asDouble()).isGreaterThan(-15);
    assertThat(weak.path("trustworthy").asBoolean()).as("%s", weak).isTrue();
  }

  @Test
  void phasesTimesJAreNotTakenForGains() throws IOException {
    Lab lab = Lab.of("4x4", "2x2", 2, 24, 1);
    ComplexMatrix c =
        ComplexMatrix.of(24, 16, (s, m) -> new Complex(0, lab.c.get(s, m).phaseRad()));
    Path file = folder.resolve("mine.npz");
    ArrayFile.write(file, new NamedArrays().put("Y", lab.y).put("C", c));
    Cli.assertRefused("purely imaginary", "estimate", file, "--ms1", "4x4", "--ms2", "2x2");
  }

  @Test
  void aSurfaceWithNoMs2IsEstimated() throws IOException {
    JsonNode result = assertRight(Lab.of("4x4", "none", 2, 48, 5));
    assertThat(result.path("theta")).isEmpty();
    assertThat(result.path("warnings")).isEmpty();
    Cli.assertRefused(
        "--ms2 none", "estimate", folder.resolve("mine.mat"), "--ms1", "4x4", "--ms2", "2x2");
  }

  private JsonNode assertRight(Lab lab, String... options) throws IOException {
    JsonNode result = estimate(lab, options);
    assertThat(result.path("trustworthy").asBoolean()).as(result.toString()).isTrue();
    double errorDb =
        Score.nmseDb(ArrayFile.read(folder.resolve("result.npz")).matrix("cascade"), lab.cascade);
    assertThat(errorDb).isLessThan(-22).isLessThan(result.path("expected_nmse_db").asDouble() + 3);
    return result;
  }

  private JsonNode estimate(Lab lab, String... options) throws IOException {
    Path file = folder.resolve("mine.mat");
    ArrayFile.write(file, new NamedArrays().put("Y", lab.y).put("C", lab.c));
    return Cli.json(
        Stream.concat(
                Stream.of(
                    "estimate",
                    file,
                    "--ms1",
                    lab.geometry.ms1(),
                    "--ms2",
                    lab.geometry.ms2(),
                    "--force",
                    "--out",
                    folder.resolve("result.npz")),
                Stream.of(options))
            .toArray());
  }
}
