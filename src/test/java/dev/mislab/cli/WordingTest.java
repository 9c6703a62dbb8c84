package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Text;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.cli.console.PhaseNotices;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the commands and the report say is true, and nothing that matters goes unsaid. */
class WordingTest {
  @TempDir Path temp;

  @Test
  void aRunSaysWhatItWaitsForWhatItMissedAndWhatItSaved() throws IOException {
    Path file =
        CampaignText.small().with("expect.cascade_nmse_db = -90").writeTo(temp.resolve("c.toml"));
    Path run = temp.resolve("run");
    Path again = temp.resolve("again.html");

    Cli first = Cli.run("run", file, "--out", run);
    assertThat(first.err()).containsSubsequence("connecting to the devices", "homing the stage");
    assertThat(first.out()).contains("The results are in");
    assertThat(Cli.run("report", run, "--out", again).out()).contains("NOT MET: cascade_nmse_db");
    for (Path report : List.of(run.resolve("report.html"), again)) {
      List<String> boxes =
          Files.readString(report)
              .lines()
              .filter(line -> line.contains("class='verdict "))
              .toList();
      assertThat(boxes.get(0))
          .contains("verdict bad", "1 expectation NOT MET", "at most -90.00 dB");
      assertThat(boxes).noneMatch(box -> box.contains("verdict good"));
    }
    assertThat(Cli.run("resume", run, "--method", "tals").out())
        .contains("This estimate was not saved")
        .doesNotContain("The results are in");
  }

  @Test
  void onePositionIsSingularAndItsLayerIsNotGivenInfiniteErrorBars() throws IOException {
    Path file = CampaignText.small().with("training.positions = 1").writeTo(temp.resolve("c.toml"));

    assertThat(Cli.run("run", file, "--out", temp.resolve("run")).out())
        .contains("17 at 1 position\n", "not identified")
        .doesNotContain("Infinity", "NaN");
  }

  @Test
  void steerPutsWhatSpoiledItsTrialInTheJson() throws IOException {
    Path file =
        CampaignText.small()
            .with("training.positions = 2", "sim.radio_random_phase = true")
            .writeTo(temp.resolve("c.toml"));
    Cli.json("run", file, "--out", temp.resolve("run"));

    Cli steer = Cli.run("steer", temp.resolve("run"), "--json");

    List<String> spoilers =
        steer
            .err()
            .lines()
            .filter(line -> line.startsWith("spoiled: "))
            .map(line -> line.substring("spoiled: ".length()))
            .toList();
    assertThat(spoilers).anyMatch(line -> line.contains("random phase"));
    assertThat(steer.parsed().get("warnings")).extracting(JsonNode::asText).containsAll(spoilers);
  }

  @Test
  void aPauseAndItsEndAreEachSaidOnce() {
    List<String> said = new ArrayList<>();

    List.of(Phase.CAPTURING, Phase.PAUSED, Phase.PAUSED, Phase.LATCHING, Phase.CAPTURING)
        .forEach(new PhaseNotices(said::add));

    assertThat(said)
        .containsExactly("Measuring: paused; continue on the live page", "Measuring: continued");
  }

  @Test
  void aSentenceGetsOneFullStop() {
    assertThat(List.of(Text.sentence("Check the outputs."), Text.sentence("Check the outputs")))
        .containsOnly("Check the outputs.");
  }

  @Test
  void aResultThatCannotBePrintedIsAFailure() throws IOException {
    Writer broken = Writer.nullWriter();
    broken.close();
    StringWriter err = new StringWriter();
    Path file = CampaignText.small().writeTo(temp.resolve("c.toml"));

    int exitCode =
        Main.run(new PrintWriter(broken), new PrintWriter(err), "plan", file.toString(), "--json");

    assertThat(exitCode).isEqualTo(1);
    assertThat(err.toString()).contains("standard output could not be written");
  }
}
