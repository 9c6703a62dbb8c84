package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Limits;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PlanCommandTest {
  @TempDir Path temp;

  @Test
  void theTimeIncludesTheGuardOfEveryCapture() throws IOException {
    Path file =
        CampaignText.small().with("training.check_slots = 0").writeTo(temp.resolve("c.toml"));
    double bareS = Cli.json("plan", file, "--guard-ms", 0).get("duration_s").asDouble();

    assertThat(Cli.json("plan", file).get("duration_s").asDouble() - bareS)
        .isCloseTo(9 * (17 + 1) * 0.05, within(0.002));
    Cli.assertRefused("--guard-ms must be", "plan", file, "--guard-ms=-1");
  }

  @Test
  void aHugePatternTableMeetsTheLimitOnSlotsAndNotThatOfMemory() throws IOException {
    String row = "0,1,2,3,".repeat(3) + "0,1,2,3\r\n";
    Files.writeString(temp.resolve("huge.csv"), "\ufeff" + row.repeat(63_000_000 / row.length()));
    Path file =
        CampaignText.small().with("training.patterns = 'huge.csv'").writeTo(temp.resolve("c.toml"));
    List<String> command = new ArrayList<>(ComposeTest.mislab(List.of("plan", file.toString())));
    command.add(1, "-Xmx256m");

    assertThat(Programs.run(Duration.ofMinutes(3), new ProcessBuilder(command)).err())
        .contains("more than the limit of " + Limits.SLOTS);
  }

  @Test
  void anAccuracyThatCannotBePredictedIsExplained() throws IOException {
    Path file =
        CampaignText.small()
            .with("training.slots = 8", "training.positions = [1]")
            .writeTo(temp.resolve("c.toml"));

    assertThat(Cli.run("plan", file).out())
        .contains("cannot be predicted, because")
        .doesNotContain("unknown at best");
  }
}
