package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FlatnessCampaignTest {
  private static final String CAMPAIGN =
      """
      [surface]
      ms1 = "4x4"
      [training]
      slots = 20
      positions = 4
      [radio]
      rx = 2
      tx = 2
      %s
      [sim]
      time_scale = 0
      %s
      """;

  @TempDir Path folder;

  @Test
  void theSampleRateThatTheWarningGivesRemovesTheError() throws IOException {
    String room = "snr_db = 15;leakage_db = 20;delay_spread_ns = 300";
    JsonNode fast = run("fast", "", room);
    Matcher advice =
        Pattern.compile("echoes are too long.*?(sample_rate_hz = \\d+)")
            .matcher(fast.get("warnings").toString());
    assertThat(advice.find()).isTrue();
    assertThat(gapDb(fast)).isCloseTo(0, within(2.0));
    assertThat(Cli.run("estimate", folder.resolve("fast"), "--from-raw").out())
        .contains("Flatness", "echoes are too long");
    assertThat(Cli.run("check", folder.resolve("fast.toml")).out())
        .contains("band error", "echoes are too long");

    JsonNode slow = run("slow", advice.group(1), room);
    assertThat(slow.findValuesAsText("code")).doesNotContain("band_error");
    assertThat(gapDb(slow)).isCloseTo(0, within(2.0));
    assertThat(slow.get("expected_nmse_db").asDouble())
        .isLessThan(fast.get("expected_nmse_db").asDouble() - 3);
  }

  @Test
  void aFixedDelayIsAllowedAndOneLateBlockIsStillMeasuredAgain() throws IOException {
    JsonNode result =
        run(
            "cable",
            "reference_channel = 3;sample_rate_hz = 20e6",
            "snr_db = 15;radio_reference_snr_db = 40;radio_channel_delay_ns = [30, 30, 0];"
                + "faults = [{kind = 'radio_shifted_channel', at = 50}]");
    assertThat(result.get("warnings")).isEmpty();
    assertThat(result.get("retries").asInt()).isOne();
    assertThat(result.at("/flatness/band_error_is_upper_limit").asBoolean()).isTrue();
    assertThat(gapDb(result)).isCloseTo(0, within(2.0));
    assertThat(
            Cli.json("estimate", folder.resolve("cable"), "--from-raw")
                .get("cascade_nmse_db")
                .asDouble())
        .isCloseTo(result.get("cascade_nmse_db").asDouble(), within(0.1));
    assertThat(Cli.json("check", folder.resolve("cable.toml")).at("/channel_delay_ns/2").asDouble())
        .isCloseTo(-30, within(1.0));
  }

  @Test
  void burstsAndAClockErrorUnderLeakageAreNeitherNoiseNorEchoes() throws IOException {
    JsonNode result =
        run(
            "bursts",
            "",
            "snr_db = 35;leakage_db = 25;radio_clock_ppm = 20;"
                + "faults = [{kind = 'radio_burst', at = 30, count = 8}]");
    assertThat(result.findValuesAsText("code")).doesNotContain("band_error");
    assertThat(gapDb(result)).isCloseTo(0, within(2.0));
  }

  @Test
  void droopIsNamedAsOneGain() throws IOException {
    // The mean of 10^(-(k / 6)^2 / 20) over the tones is -0.4 dB.
    assertThat(run("droop", "", "snr_db = 35;radio_droop_db = 1").get("warnings").toString())
        .containsPattern("one gain of -0\\.[34]\\d dB, as the radios' filters leave");
  }

  @Test
  void aRunFromBeforeTheRecordGetsItsFlatnessFromTheRawSamples() {
    Path old = Path.of("src/test/resources/run-v1");
    assertThat(Cli.json("estimate", old).required("flatness").isNull()).isTrue();
    assertThat(
            Cli.json("estimate", old, "--from-raw")
                .at("/flatness/band_error_is_upper_limit")
                .asBoolean())
        .isTrue();
  }

  private JsonNode run(String name, String radio, String sim) throws IOException {
    String toml = Text.format(CAMPAIGN, radio, sim).replace(';', '\n');
    Path campaign = Files.writeString(folder.resolve(name + ".toml"), toml);
    return Cli.json("run", campaign, "--out", folder.resolve(name));
  }

  private static double gapDb(JsonNode result) {
    return result.required("cascade_nmse_db").asDouble()
        - result.required("expected_nmse_db").asDouble();
  }
}
