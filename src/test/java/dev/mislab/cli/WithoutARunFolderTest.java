package dev.mislab.cli;

import static dev.mislab.cli.Cli.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.testing.Browser;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One exported file, or a result, is enough to report, to steer and to score. */
class WithoutARunFolderTest {
  @TempDir private static Path temp;
  private static Path run;
  private static Path export;
  private static Path result;
  private static JsonNode fitted;

  @BeforeAll
  static void measure() throws IOException {
    // One bit, because C alone does not show that its two values are all the states.
    Path file =
        CampaignText.small()
            .with("surface.phase_bits = 1", "radio.rx = 2", "radio.tx = 2", "sim.snr_db = 25")
            .with("training.positions = [2, 4, 9]", "training.vary = true", "notes.who = 'Zoë'")
            .writeTo(temp.resolve("c.toml"));
    run = temp.resolve("run");
    export = temp.resolve("export.mat");
    result = temp.resolve("result.npz");
    fitted = Cli.json("run", file, "--out", run);
    Cli.json("export", run, "--out", export);
    Cli.json("estimate", export, "--out", result);
  }

  @Test
  void aStateTableMayBeAPlainList(@TempDir Path own) throws IOException {
    Path file = own.resolve("list.npz");
    ArrayFile.write(file, new NamedArrays().put("state_table", new double[] {1, -1}));

    assertThat(ArrayFile.read(file).stateTable(16).orElseThrow().response(5, 1).re()).isEqualTo(-1);
  }

  @Test
  void anExportHoldsTheStatesTimesPlacesSettingsAndTruth() throws IOException {
    ArrayFile arrays = ArrayFile.read(export);
    RunFolder folder = RunFolder.open(run);
    Instant started = Instant.parse(arrays.text("started_utc"));
    List<Integer> positions = List.of(1, 3, 8);

    for (StoredSnapshot stored : folder.snapshots()) {
      int slab = positions.indexOf(stored.position());
      assertThat(arrays.matrix("time_s").get(stored.slot(), slab).re())
          .isCloseTo(Duration.between(started, stored.time()).toNanos() / 1e9, within(1e-6));
      int state = (int) arrays.patterns("C_states").at(slab).get(stored.slot(), 5).re();
      assertThat(arrays.matrix("state_table").get(0, state))
          .isEqualTo(arrays.patterns("C").at(slab).get(stored.slot(), 5));
    }
    ComplexMatrix mm = arrays.matrix("position_mm");
    double pitchMm = folder.settings().pitchMm();
    assertThat(mm.get(2, 0).re() - mm.get(0, 0).re()).isCloseTo(pitchMm, within(1e-9));
    assertThat(mm.get(2, 1).re() - mm.get(0, 1).re()).isCloseTo(2 * pitchMm, within(1e-9));
    assertThat(arrays.json("settings")).isEqualTo(folder.latestSettings());
    assertThat(arrays.matrix("true_cascade").distanceSquared(truth())).isZero();
  }

  @Test
  void steeringChoosesTheSameFromARunItsExportAndItsResult() {
    JsonNode expected = Cli.json("steer", run, "--offline", "--objective", "capacity");

    for (Path source : List.of(export, result)) {
      JsonNode found = Cli.json("steer", source, "--offline", "--objective", "capacity");
      assertThat(found.get("states")).isEqualTo(expected.get("states"));
      assertThat(found.get("position")).isEqualTo(expected.get("position"));
      assertThat(found.at("/predicted/capacity_bit_s_hz").asDouble())
          .isPositive()
          .isCloseTo(expected.at("/predicted/capacity_bit_s_hz").asDouble(), within(1e-6));
    }
    assertRefused("add --offline", "steer", result);
    assertRefused("earlier release", "steer", Release.FOLDER.resolve("result.mat"), "--offline");
  }

  @Test
  void anArrayFileAndAResultHaveReports() throws IOException {
    Cli.json("report", export, "--out", temp.resolve("export.html"));
    Cli.json("report", result, "--out", temp.resolve("result.html"));
    Cli.json("report", Release.FOLDER.resolve("result.mat"), "--out", temp.resolve("old.html"));
    assertRefused("--out", "report", result);

    try (Browser browser = new Browser(temp)) {
      browser.open(temp.resolve("export.html").toUri());
      String theta = browser.text("#theta-values");
      assertThat(browser.text("nav"))
          .contains("Prediction", "Cascade")
          .doesNotContain("Provenance");
      browser.assertQuietAndWithin("file:");

      browser.open(temp.resolve("result.html").toUri());
      assertThat(browser.text("#theta-values")).contains("±").isEqualTo(theta);
      assertThat(browser.text("nav")).contains("Cascade").doesNotContain("Prediction");
      assertThat(browser.text("body")).contains("Simulated data", "Verdict: sound", "Zoë");
      browser.assertQuietAndWithin("file:");

      browser.open(temp.resolve("old.html").toUri());
      browser.assertQuietAndWithin("file:");
    }
  }

  @Test
  void aUsersCascadeIsScoredAgainstEachFormOfTheTruth() throws IOException {
    Path turned = save("turned", Products.times(-1.1, truth()));

    for (Path truth : List.of(run, run.resolve("truth.npz"), export)) {
      JsonNode score = Cli.json("compare", turned, truth);
      assertThat(score.get("cascade_nmse_db").asDouble())
          .isCloseTo(20 * Math.log10(2.1), within(1e-6));
      assertThat(score.get("cascade_nmse_any_phase_db").asDouble()).isCloseTo(-20, within(1e-6));
      assertThat(score.get("d_nmse_db").isNull()).isTrue();
    }
    JsonNode own = Cli.json("compare", result, export, "--expect", "d_nmse_db=-10");
    for (String figure : List.of("cascade_nmse_db", "d_nmse_db")) {
      assertThat(own.get(figure).asDouble()).isCloseTo(fitted.get(figure).asDouble(), within(1e-3));
    }
  }

  @Test
  void aMissedThresholdFailsAndShowsInJunitXml() throws IOException {
    Path near = save("near", Products.times(1.1, truth()));
    Path xml = temp.resolve("score.xml");

    assertThat(Cli.run("compare", near, run, "--expect", "cascade_nmse_db=-19").exitCode())
        .isZero();
    Cli missed = Cli.run("compare", near, run, "--expect", "cascade_nmse_db=-21", "--junit", xml);

    assertThat(missed.exitCode()).isEqualTo(1);
    assertThat(xml).content().contains("failures=\"1\"", "found -20.00 dB, at most -21.00 dB");
    assertRefused("if A has D", "compare", near, run, "--expect", "d_nmse_db=-20");
    assertRefused("holds no truth", "compare", near, result);
    assertRefused("the truth's is 4 x 16", "compare", save("across", truth().transpose()), run);
  }

  private static ComplexMatrix truth() {
    return ArrayFile.read(run.resolve("truth.npz")).matrix("cascade");
  }

  private static Path save(String name, ComplexMatrix cascade) throws IOException {
    Path file = temp.resolve(name + ".npz");
    ArrayFile.write(file, new NamedArrays().put("cascade", cascade));
    return file;
  }
}
