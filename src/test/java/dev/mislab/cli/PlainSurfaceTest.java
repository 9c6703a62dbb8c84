package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Text;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A surface with no MS2, and so with no stage. */
class PlainSurfaceTest {
  @TempDir Path folder;
  private Path file;

  @BeforeEach
  void writeCampaign() throws IOException {
    // Opening this port would fail.
    file =
        CampaignText.paper()
            .with(
                "surface.ms1 = '3x3'",
                "surface.ms2 = 'none'",
                "radio.rx = 2",
                "radio.tx = 2",
                "sim.snr_db = 25",
                "stage.port = '" + folder.resolve("absent") + "'",
                "stage.home = false")
            .writeTo(folder.resolve("campaign.toml"));
  }

  @Test
  void itIsPlannedCheckedMeasuredResumedAndSteered() throws IOException {
    JsonNode plan = Cli.json("plan", file);
    assertThat(plan.path("positions").asInt()).isOne();
    assertThat(plan.path("warnings")).isEmpty();
    assertThat(Cli.json("check", file).path("devices").fieldNames())
        .toIterable()
        .containsExactly("surface", "radio");

    Path run = folder.resolve("run");
    Cli whole = Cli.run("run", file, "--out", run);
    assertThat(whole.out())
        .as(whole.err())
        .contains("The estimate is sound", "with no MS2")
        .doesNotContain(", D ");
    assertThat(Text.lower(whole.err())).doesNotContain("homing");
    List<String> journal = Files.readAllLines(run.resolve("journal.jsonl"));
    Files.write(run.resolve("journal.jsonl"), journal.subList(0, journal.size() / 2));

    JsonNode resumed = Cli.json("resume", run, "--set", "notes.resumed=yes");
    assertThat(resumed.path("verdict").asText()).isEqualTo("sound");
    assertThat(resumed.path("cascade_nmse_db").asDouble()).isLessThan(-28);
    assertThat(resumed.path("notes").path("resumed").asText()).isEqualTo("yes");
    assertThat(Files.readString(run.resolve("report.html")))
        .contains("<td>surface (simulated)</td>")
        .doesNotContain("<td>stage</td>", "<td>stage (");

    Cli.json("export", run, "--out", folder.resolve("run.mat"));
    assertThat(Cli.json("estimate", folder.resolve("run.mat")).path("residual_db"))
        .isEqualTo(resumed.path("residual_db"));
    assertThat(Cli.json("steer", run).path("warnings")).isEmpty();
    assertThat(Cli.run("steer", run, "--offline").out())
        .startsWith("Steered for power")
        .doesNotContain("MS2", "Stage");
    Cli.assertRefused("needs an MS2", "calibrate", run, "--out", folder.resolve("ms2.json"));
    Cli.assertRefused("method tals needs an MS2", "estimate", run, "--method", "tals");
  }

  @ParameterizedTest
  @CsvSource({
    "training.positions=4, there is only one",
    "training.target_nmse_db=-20, there is only one",
    "training.slots=9, use at least 10",
    "stage.bauds=1, did you mean baud",
    "sim.faults=[{kind='stage_lost_steps'}], has no stage"
  })
  void whatHasNoMeaningIsRefused(String assignment, String reason) {
    Cli.assertRefused(reason, "plan", file, "--set", assignment);
  }
}
