package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OscillatorCampaignTest {
  private static final String CAMPAIGN =
      """
      [radio]
      reference_channel = %d
      [training]
      positions = 4
      [sim]
      time_scale = 0
      radio_random_phase = %b
      """;

  @TempDir Path folder;

  @Test
  void aReferenceChannelStandsInForASharedOscillator() throws IOException {
    JsonNode shared = run("shared", 0, false);
    JsonNode referenced = run("referenced", 9, true);

    assertThat(nmseDb(shared)).isLessThan(-18);
    assertThat(nmseDb(referenced)).isCloseTo(nmseDb(shared), within(1.0));
    assertThat(referenced.findValuesAsText("code"))
        .doesNotContain("random_phase", "carrier_offset");
  }

  @Test
  void withNeitherTheRunNamesTheCause() throws IOException {
    assertThat(run("free", 0, true).get("warnings").toString())
        .contains("random phase", "share no oscillator", "radio.reference_channel");
  }

  private JsonNode run(String name, int referenceChannel, boolean randomPhase) throws IOException {
    String toml = Text.format(CAMPAIGN, referenceChannel, randomPhase);
    Path campaign = Files.writeString(folder.resolve(name + ".toml"), toml);
    return Cli.run("run", campaign, "--out", folder.resolve(name), "--json").parsed();
  }

  private static double nmseDb(JsonNode result) {
    return result.required("cascade_nmse_db").asDouble();
  }
}
