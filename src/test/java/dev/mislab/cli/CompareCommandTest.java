package dev.mislab.cli;

import static dev.mislab.cli.Cli.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.testing.Browser;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CompareCommandTest {
  private static final String MARKUP = "<b id=x>{{style}}</b>";

  @TempDir static Path folder;
  private static Path first;
  private static Path second;

  /** The same bench, measured twice with other patterns and other notes. */
  @BeforeAll
  static void measure() throws IOException {
    CampaignText campaign =
        CampaignText.small()
            .with(
                "surface.ms1 = '3x3'",
                "radio.rx = 2",
                "radio.tx = 2",
                "training.slots = 12",
                "sim.snr_db = 25",
                "notes.day = 'Monday'");
    Path file = campaign.writeTo(folder.resolve("c.toml"));
    first = folder.resolve("first");
    second = folder.resolve("second");
    Cli.json("run", file, "--out", first);
    Cli.json(
        "run",
        file,
        "--out",
        second,
        "--set",
        "training.slots=14",
        "--set",
        "notes.day=Friday",
        "--set",
        "notes.remark=" + MARKUP);
  }

  @Test
  void settingsAndNotesDifferButTheBenchDoesNot() {
    JsonNode result = Cli.json("compare", first, second);

    assertThat(result.path("changed").asBoolean(true)).isFalse();
    assertThat(result.path("settings").toString())
        .isEqualTo("[{\"key\":\"training.slots\",\"a\":12,\"b\":14}]");
    assertThat(result.path("notes").findValuesAsText("b")).containsExactly("Friday", MARKUP);
    assertThat(result.path("theta")).hasSize(4);
    assertThat(result.path("warnings")).isEmpty();
    assertThat(Cli.run("compare", first, second).out())
        .startsWith("No change")
        .contains("SIMULATED", "training.slots: 12 -> 14");
  }

  @Test
  void aResultFileKeepsItsNotesButNotItsSettings() {
    Path file = folder.resolve("second.mat");
    Cli.json("estimate", second, "--out", file);
    JsonNode result = Cli.json("compare", first, file);

    assertThat(result.path("settings").isNull()).isTrue();
    assertThat(result.path("notes")).hasSize(2);
    assertThat(result.path("changed").asBoolean(true)).isFalse();
  }

  @Test
  void runsOfTheFirstReleaseAreComparedEvenIfUnfinished() {
    Path finished = Release.FOLDER.resolve("finished");

    assertThat(
            Cli.json("compare", finished, Release.FOLDER.resolve("result.mat"))
                .path("changed")
                .asBoolean(true))
        .isFalse();
    assertThat(
            Cli.json("compare", finished, Release.FOLDER.resolve("interrupted"))
                .findValuesAsText("code"))
        .contains("run_unfinished");
    assertRefused("is not a result", "compare", finished, Release.FOLDER.resolve("export.npz"));
    assertRefused(
        "calibrate --compare", "compare", finished, Release.FOLDER.resolve("calibration.json"));
  }

  @Test
  void twoFoldersFromMeasureAreComparedByTheirReadings() throws IOException {
    Path wide = beams("monday/run", "--beams=-60:60:5");
    Path narrow = beams("friday/run", "--beams=-30:30:3", "--set", "notes.remark=a \"b\"");
    Path page = folder.resolve("beams.html");

    JsonNode result = Cli.json("compare", wide, narrow, "--out", page);

    assertThat(result.get("changed").asBoolean(true)).isFalse();
    assertThat(result.get("findings")).isEmpty();
    assertThat(result.at("/readings/compared").findValuesAsText("azimuth_deg"))
        .containsExactly("-30.0", "0.0", "30.0");
    assertThat(result.at("/readings/only_in_a").findValuesAsText("azimuth_deg"))
        .containsExactly("-60.0", "60.0");
    assertThat(Cli.run("compare", wide, narrow).out())
        .contains(
            "measure.beams: -60:60:5 -> -30:30:3", "beams at azimuth -60.0, 60.0", "-> a \"b\"");
    assertThat(page)
        .content()
        .contains("<h1>" + Path.of("friday/run") + " against " + Path.of("monday/run"));
    assertRefused("holds beams", "compare", wide, first);
  }

  @Test
  void readingsShowADeadElementAndAreNotComparedAcrossOtherPatterns() {
    Path before = beams("before", "--beams=-60:60:9");
    JsonNode dead =
        Cli.json(
            "compare",
            before,
            beams("dead", "--beams=-60:60:9", "--set", "sim.mistake_dead_elements=[1,3]"));
    JsonNode tilted =
        Cli.json("compare", before, beams("tilted", "--beams=-60:60:9", "--elevation", 40));

    assertThat(dead.get("changed").asBoolean()).as("%s", dead).isTrue();
    assertThat(tilted.get("changed").isNull()).isTrue();
    assertThat(tilted.get("settings").findValuesAsText("key"))
        .containsExactly("measure.elevation_deg");
  }

  private static Path beams(String name, Object... options) {
    Object[] common = {
      "measure",
      folder.resolve("c.toml"),
      "--positions",
      1,
      "--repeats",
      4,
      "--out",
      folder.resolve(name)
    };
    Cli.json(Stream.concat(Stream.of(common), Stream.of(options)).toArray());
    return folder.resolve(name);
  }

  @Test
  void thePageStandsAloneAndKeepsNotesAsText() throws IOException {
    Path page = folder.resolve("page.html");
    Cli.json("compare", first, second, "--out", page);

    try (Browser browser = new Browser(folder)) {
      browser.open(page.toUri());
      assertThat(browser.text(".verdict")).startsWith("No change");
      assertThat(browser.text("#settings")).contains("training.slots", MARKUP);
      assertThat(browser.evaluate("document.querySelectorAll('figure canvas').length").asInt())
          .isEqualTo(3);
      browser.setWidth(375);
      browser.assertFitsWidth();
      browser.assertQuietAndWithin("file:");
    }
  }
}
