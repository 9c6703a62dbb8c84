package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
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

class SetAndNotesTest {
  private static final String MARKUP = "=1+1</td><script>alert('\u00e4')</script>";

  @TempDir Path folder;
  private Path file;

  @BeforeEach
  void writeCampaign() throws IOException {
    file =
        CampaignText.small()
            .with("radio.rx = 2", "radio.tx = 2", "notes.Firmware = 1.10", "notes.angle = 0")
            .writeTo(folder.resolve("campaign.toml"));
  }

  @Test
  void aRunKeepsWhatWasSetAndItsNotesEverywhere() throws IOException {
    Path run = folder.resolve("run");
    JsonNode result =
        Cli.json(
            "run",
            file,
            "--out",
            run,
            "--set",
            "training.positions=4",
            "--set",
            "notes.angle=030",
            "--set",
            "notes.who=" + MARKUP);
    JsonNode notes = Json.object().put("Firmware", "1.10").put("angle", "030").put("who", MARKUP);

    assertThat(result.path("positions").asInt()).isEqualTo(4);
    assertThat(result.path("notes")).isEqualTo(notes);
    assertThat(Files.readString(run.resolve("report.html")))
        .contains("<td>Firmware</td><td>1.10</td>", "=1+1&lt;/td&gt;&lt;script&gt;")
        .doesNotContain("<script>alert");
    Path export = folder.resolve("run.mat");
    Cli.json("export", run, "--out", export);
    assertThat(Cli.json("estimate", export).path("notes")).isEqualTo(notes);

    Cli.assertRefused("training.positions was 4", "resume", run, "--set", "training.positions=5");
    Cli.assertRefused("training.positions was 4", "resume", run, "--campaign", file);
    Cli resumed =
        Cli.run("resume", run, "--campaign", file, "--set", "training.positions=4", "--json");
    assertThat(resumed.err()).contains("the note \"angle\" stays \"030\"");
    assertThat(resumed.parsed().path("notes")).isEqualTo(notes);
  }

  @Test
  void textNeedsNoQuotesAndTheLastValueWins() {
    JsonNode plan =
        Cli.json(
            "plan",
            file,
            "--set",
            "name=2024.10",
            "--set",
            "Surface.MS1=3x3",
            "--set",
            "training.positions=[1, 4]",
            "--set",
            "training.slots=9",
            "--set",
            "training.slots=12");
    assertThat(plan.path("name").asText()).isEqualTo("2024.10");
    assertThat(plan.path("snapshots").asInt()).isEqualTo(24);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      training.slot=3         | --set: training.slot: unknown key; did you mean slots?
      trainng.slots=3         | --set: trainng: unknown key; did you mean training?
      slots=3                 | it belongs under [training]
      training.slots=many     | --set: training.slots: must be a whole number from 1
      training.slots=5#6      | must be a whole number
      training.slots=         | must be a whole number
      training.slots          | --set needs SECTION.KEY=VALUE
      training.slots.x=1      | "slots" is not a section
      training={slots=3}      | by its own --set
      notes=hello             | must be a section
      surface.pitch_mm=1,000  | must be a number
      """)
  void aWrongKeyOrTypeIsRefused(String assignment, String reason) {
    Cli.assertRefused(reason, "plan", file, "--set", assignment);
  }

  @Test
  void everyCommandThatReadsACampaignTakesIt() {
    for (String command :
        List.of("demo", "plan", "check", "run", "resume", "steer", "sim", "waveform")) {
      assertThat(Cli.run(command, "--help").out()).as(command).contains("--set");
    }
  }
}
