package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Stale samples are named when they are there, and other faults are not taken for them. */
class StaleSamplesTest {
  private static final CampaignText SMALL =
      CampaignText.small()
          .with("training.slots = 20", "radio.rx = 2", "radio.tx = 2", "sim.snr_db = 15");

  @TempDir Path temp;

  private Path file(String... lines) throws IOException {
    return SMALL.with(lines).writeTo(temp.resolve("campaign.toml"));
  }

  private static String behind(int patterns) {
    return "sim.faults = [{kind = 'radio_backlog', count = " + patterns + "}]";
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 30})
  void aRunStopsAndKeepsNothingStale(int lag) throws IOException {
    Cli cli = Cli.run("run", file(behind(lag)), "--out", temp.resolve("run"));

    assertThat(cli.exitCode()).isEqualTo(3);
    assertThat(cli.err()).contains("the samples are stale", lag + " patterns earlier");
    assertThat(RunFolder.open(temp.resolve("run")).snapshots()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 30})
  void checkFails(int lag) throws IOException {
    Cli cli = Cli.run("check", file(behind(lag)), "--json");

    assertThat(cli.exitCode()).isEqualTo(3);
    assertThat(cli.parsed().get("problems").toString())
        .contains("radio: the samples are stale", lag == 1 ? "one pattern" : lag + " patterns");
  }

  @Test
  void jitterAndBurstsUnderLeakageAreNotBlamedOnSettling() throws IOException {
    String faults =
        IntStream.range(1, 20)
            .mapToObj(k -> "{kind = 'radio_burst', at = " + 19 * k + "}")
            .collect(
                Collectors.joining(", ", "sim.faults = [{kind = 'radio_phase_jitter'}, ", "]"));
    Path file = file("sim.leakage_db = 20", faults);

    assertThat(Cli.json("run", file, "--out", temp.resolve("run")).toString())
        .doesNotContain("settle_ms", "stale");
    assertThat(Cli.json("check", file).get("pattern_delay_ms").asDouble(-1)).isZero();
  }

  @Test
  void checkTellsTheSurfacesPathFromLeakage() throws IOException {
    JsonNode result =
        Cli.json("check", file("sim.leakage_db = 20", "radio.rx = 1", "radio.tx = 4"));

    assertThat(result.get("antenna_snr_db").get(0).asDouble()).isCloseTo(35, within(2.0));
    assertThat(result.get("surface_snr_db").get(0).asDouble()).isCloseTo(15, within(2.0));
  }
}
