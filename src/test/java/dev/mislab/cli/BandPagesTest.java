package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.Geometry;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.model.arrays.TestArrays;
import dev.mislab.results.Input;
import dev.mislab.results.report.Report;
import dev.mislab.testing.Browser;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The report and the comparison of results with an axis of frequencies. */
class BandPagesTest {
  private static final int POINTS = 41;
  private static final double STEP_HZ = 5e6;
  private static final double DELAY_NS = 37;

  @TempDir private static Path temp;

  @Test
  void aChangeAtTheEdgeOfTheBandIsFoundThereAlone() throws IOException {
    Path before = result("before", 1, 0);

    JsonNode same = Cli.json("compare", before, result("same", 2, 0));
    JsonNode changed = Cli.json("compare", before, result("changed", 3, 4));

    assertThat(same.get("changed").asBoolean(true)).isFalse();
    assertThat(same.get("by_frequency")).hasSize(POINTS);
    assertThat(changed.get("changed").asBoolean()).isTrue();
    assertThat(changed.get("by_frequency"))
        .filteredOn(one -> one.get("changed").asBoolean())
        .extracting(one -> one.get("frequency_hz").asDouble())
        .containsExactly(hz(0), hz(1), hz(2), hz(3));
    assertThat(changed.get("frequency_hz").asDouble()).isLessThan(hz(4));
    assertThat(changed.at("/cascade/elements/4/changed").asBoolean()).isTrue();
  }

  @Test
  void theReportFindsTheDelayAndBothPagesFitAPhone() throws IOException {
    Path report = temp.resolve("report.html");
    Path changes = temp.resolve("changes.html");
    Report.of(
            Input.of(
                    TestArrays.measurement(data("shown", 1, 0), Optional.empty(), Optional.empty()))
                .analyse(FitOptions.of(Method.AUTO)))
        .write(report);
    Cli.json("compare", result("a", 1, 0), result("b", 2, 4), "--out", changes);

    try (Browser browser = new Browser(temp)) {
      browser.setWidth(390);
      browser.open(report.toUri());
      String series =
          "echarts.getInstanceByDom(document.querySelector('#%s .chart')).getOption().series";
      JsonNode peak =
          browser.evaluate(Text.format(series, "band-delay") + "[0].data.find(p => p[1] === 0)");
      assertThat(peak.get(0).asDouble()).isCloseTo(DELAY_NS, within(0.5));
      assertThat(browser.evaluate(Text.format(series, "band-gain") + "[0].data.map(p => p[1])"))
          .hasSize(POINTS)
          .allMatch(db -> db.asDouble() > 5);
      assertThat(browser.evaluate(Text.format(series, "band-state-phase") + ".length").asInt())
          .isEqualTo(4);
      browser.assertNoDigitIsCut();
      browser.assertQuietAndWithin("file:");

      browser.open(changes.toUri());
      assertThat(browser.text("#band-count")).startsWith("4 of 41 have changed");
      browser.assertNoDigitIsCut();
      browser.assertQuietAndWithin("file:");
    }
  }

  private static double hz(int f) {
    return 5e9 + f * STEP_HZ;
  }

  private static Path result(String name, long seed, int changed) throws IOException {
    Path out = temp.resolve(name + "-result.npz");
    Cli.json("estimate", data(name, seed, changed), "--out", out);
    return out;
  }

  /** A plain 3x3 surface behind one delay. Element 5 is turned at the lowest few frequencies. */
  private static Path data(String name, long seed, int changed) throws IOException {
    SplittableRandom noise = new SplittableRandom(seed);
    ComplexMatrix c = PatternSet.random(40, 9, StateTable.ideal(2), 7).matrix();
    List<NamedArrays> each = new ArrayList<>();
    for (int f = 0; f < POINTS; f++) {
      double delayRad = -2 * Math.PI * hz(f) * DELAY_NS * 1e-9;
      double turnRad = f < changed ? 1 : 0;
      ComplexMatrix cascade =
          ComplexMatrix.of(
              1, 9, (pair, m) -> Complex.polar(1, delayRad + m * m + (m == 4 ? turnRad : 0)));
      ComplexMatrix clean = Products.times(cascade, c.transpose());
      ComplexMatrix y =
          ComplexMatrix.of(
              1, 40, (pair, s) -> clean.get(0, s).plus(Complex.gaussian(noise).times(0.05)));
      each.add(new NamedArrays().put("Y", Tensor.of(1, 1, List.of(y))));
    }
    double[] frequenciesHz = IntStream.range(0, POINTS).mapToDouble(BandPagesTest::hz).toArray();
    Path file = temp.resolve(name + ".npz");
    ArrayFile.write(
        file,
        new NamedArrays()
            .putByFrequency(frequenciesHz, each)
            .put("C", c)
            .putLayers(Geometry.parse("3x3", "none")));
    return file;
  }
}
