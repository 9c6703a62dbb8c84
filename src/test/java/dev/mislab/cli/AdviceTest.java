package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The likeliest cause comes first, and no later finding advises against the evidence. */
class AdviceTest {
  @TempDir private Path temp;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "sim.mistake_swap_axes = true;training.slots = 16;radio.rx = 1;radio.tx = 1|axes_swapped",
        "surface.ms1 = '6x6';training.positions = 2;training.slots = 9;radio.rx = 4|unidentified_elements",
      })
  void symptomsFollowTheirCauseAndGiveNoAdviceOfTheirOwn(String settings, String cause)
      throws IOException {
    JsonNode result = run(CampaignText.small().with("sim.snr_db = 20").with(settings.split(";")));

    assertThat(result.at("/findings/0/code").asText()).isEqualTo(cause);
    assertThat(result.get("warnings").toString())
        .contains("the first fault can cause this")
        .doesNotContain("raise the signal", "settling", "coupling", "interference");
  }

  @Test
  void aWeakSignalIsStillCalledWeak() throws IOException {
    JsonNode result =
        run(
            CampaignText.small()
                .with("sim.snr_db = -3", "radio.rx = 1", "radio.tx = 1", "training.positions = 2"));

    assertThat(result.at("/warnings/0").asText()).contains("raise the signal level");
  }

  @Test
  void varyIsNotAdvisedWhereItIsSet() throws IOException {
    CampaignText free =
        CampaignText.small().with("sim.radio_random_phase = true", "training.vary = true");

    JsonNode result = run(free, "--method", "tals");

    assertThat(result.at("/warnings/0").asText()).contains("random phase", "method auto");
    assertThat(result.get("warnings").toString()).doesNotContain("vary");
  }

  private JsonNode run(CampaignText campaign, Object... more) throws IOException {
    Object[] common = {
      "run", campaign.writeTo(temp.resolve("c.toml")), "--out", temp.resolve("run")
    };
    return Cli.json(Stream.concat(Stream.of(common), Stream.of(more)).toArray());
  }
}
