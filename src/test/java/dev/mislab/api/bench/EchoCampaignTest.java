package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.api.Campaign;
import dev.mislab.base.Json;
import dev.mislab.base.Seeds;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.testing.Trials;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Small campaigns in rooms with echoes. */
class EchoCampaignTest {
  private static final int CAMPAIGNS = Trials.of(4, 100).count();
  private static final int FIRST_SEED = Integer.getInteger("echoes.seed", 1);
  private static final int[][] RADIOS = {{1, 1}, {2, 2}, {8, 4}};
  private static final double[] LEAKAGES_DB = {-100, 0, 10, 20};

  private static final String CAMPAIGN =
      """
      seed = %d
      [surface]
      ms1 = "4x4"
      [training]
      slots = 20
      [radio]
      %s
      [sim]
      time_scale = 0
      %s
      """;

  @TempDir Path folder;
  private int runs;

  @Test
  @Timeout(value = 30, unit = TimeUnit.MINUTES)
  void theClaimIncludesTheEchoes() throws IOException {
    int stopped = 0;
    int warned = 0;
    int retries = 0;
    List<Double> gapsDb = new ArrayList<>();
    for (int seed = FIRST_SEED; seed < FIRST_SEED + CAMPAIGNS; seed++) {
      SplittableRandom random = Seeds.stream(seed, "echo campaigns");
      int[] antennas = RADIOS[seed % 3];
      String radio = Text.format("rx = %d;tx = %d", antennas[0], antennas[1]);
      String sim =
          Text.format(
              "snr_db = %d;leakage_db = %.0f;delay_spread_ns = %.0f",
              seed % 2 == 0 ? 15 : 35,
              LEAKAGES_DB[random.nextInt(4)],
              20 * Math.pow(15, random.nextDouble()));
      try {
        JsonNode result = run(seed, radio, sim);
        System.out.println(
            Text.format(
                "%d %s %s: claims %.1f dB, gap %+.1f dB, band error %.1f dB, %d retries%s",
                seed,
                radio,
                sim,
                result.get("expected_nmse_db").asDouble(),
                gapDb(result),
                result.at("/flatness/band_error_db").asDouble(),
                result.get("retries").asInt(),
                namesEchoes(result) ? ", warned" : ""));
        retries += result.get("retries").asInt();
        if (namesEchoes(result)) {
          warned++;
        }
        gapsDb.add(gapDb(result));
      } catch (DeviceException e) {
        System.out.println(Text.format("%d %s %s: %s", seed, radio, sim, e.getMessage()));
        stopped++;
      }
    }
    System.out.println(
        Text.format(
            "%d stopped, %d retries, %d warned; gaps: %s",
            stopped,
            retries,
            warned,
            gapsDb.stream().mapToDouble(Double::doubleValue).summaryStatistics()));
    assertThat(stopped).isLessThanOrEqualTo(CAMPAIGNS / 100);
    assertThat(gapsDb).allSatisfy(gap -> assertThat(gap).isBetween(-3.0, 3.0));
  }

  private JsonNode run(int seed, String radio, String sim) throws IOException {
    String toml = Text.format(CAMPAIGN, seed, radio, sim).replace(';', '\n');
    String json = Campaign.parse(toml).run(folder.resolve("run" + ++runs)).json();
    return Json.parse(json.getBytes(StandardCharsets.UTF_8));
  }

  /** How much worse the cascade is, against the channel at the carrier, than it claims. */
  private static double gapDb(JsonNode result) {
    return result.required("cascade_nmse_db").asDouble()
        - result.required("expected_nmse_db").asDouble();
  }

  private static boolean namesEchoes(JsonNode result) {
    return result.required("findings").findValuesAsText("code").contains("band_error");
  }
}
