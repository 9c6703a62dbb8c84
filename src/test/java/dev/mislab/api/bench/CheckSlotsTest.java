package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import dev.mislab.base.StoppedException;
import dev.mislab.campaign.store.Inspection;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.results.Analysis;
import dev.mislab.results.Input;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Campaigns with check slots and varied patterns, on 4 positions of 10 slots. */
class CheckSlotsTest {
  private static final CampaignText TINY =
      CampaignText.small()
          .with(
              "surface.ms1 = '3x3'",
              "training.slots = 10",
              "radio.rx = 2",
              "radio.tx = 2",
              "sim.snr_db = 25");

  @TempDir Path folder;

  @Test
  void variedPatternsAndChecksSurviveAStopAndDamage() throws IOException {
    CampaignText varied = TINY.with("training.vary = true");
    Audit audit = new Audit();
    assertThatThrownBy(() -> Sessions.stoppingAt(20, varied, audit.wiring()).run(folder, false))
        .isInstanceOf(StoppedException.class);
    assertThat(RunFolder.open(folder).completePositions())
        .as("the second lacks its checks")
        .hasSize(1);
    Path data = folder.resolve("raw/p0001-1.sigmf-data");
    byte[] bytes = Files.readAllBytes(data);
    bytes[bytes.length - 1] ^= 1;
    Files.write(data, bytes);
    assertThat(new Inspection(RunFolder.open(folder)).damage())
        .anyMatch(line -> line.contains("slot 18 "));

    Analysis analysis =
        Sessions.stoppingAt(Integer.MAX_VALUE, varied, audit.wiring()).resume(folder, false);

    RunFolder run = RunFolder.open(folder);
    assertThat(audit.findings(run)).isEmpty();
    assertThat(new Inspection(run).damage()).isEmpty();
    assertThat(analysis.snapshots()).isEqualTo(40);
    assertThat(analysis.estimate().warnings()).isEmpty();
    assertThat(analysis.estimate().predictionError().orElseThrow().db()).isLessThan(-22);
    assertThat(analysis.measurement().patterns().matrices()).hasSize(4);
    ComplexMatrix checks = analysis.measurement().checks().orElseThrow().y().slab(0);
    assertThat(checks.columns()).isEqualTo(8);
    assertThat(run.measurementFromRaw().checks().orElseThrow().y().slab(0).distanceSquared(checks))
        .isLessThan(1e-9 * checks.energy());
    for (Method method : List.of(Method.TALS, Method.STRUCTURED)) {
      assertThat(
              Input.of(run, run.band())
                  .analyse(FitOptions.of(method))
                  .errors()
                  .orElseThrow()
                  .cascadeNmseDb())
          .as("%s", method)
          .isLessThan(-22);
    }
  }

  @Test
  void scriptedFaultsStrikeTheSameSnapshotsWithAndWithoutChecks() throws IOException {
    CampaignText faulty =
        TINY.with(
            "sim.faults = [{kind = 'radio_nan', at = 26}, {kind = 'surface_wrong_latch', at = 38}, {kind = 'radio_overflow', at = 50}]");

    List<String> without =
        retriedSlots(faulty.with("training.check_slots = 0"), folder.resolve("without"));

    assertThat(without).hasSizeGreaterThanOrEqualTo(3);
    assertThat(retriedSlots(faulty, folder.resolve("with"))).isEqualTo(without);
  }

  @Test
  void oddStatesThatAre25DegreesOffAreReported() throws IOException {
    Estimate estimate =
        Sessions.of(
                CampaignText.small()
                    .with("training.slots = 16", "sim.ms1_state_error_deg = [0, 25, 0, 25]"))
            .run(folder, false)
            .estimate();

    assertThat(estimate.terms()).contains("states");
    assertThat(estimate.warnings()).isNotEmpty();
  }

  /** Each retry, by the device and the last snapshot that the journal has before it. */
  private static List<String> retriedSlots(CampaignText campaign, Path run) throws IOException {
    Sessions.of(campaign).run(run, false);
    List<String> retries = new ArrayList<>();
    String last = "";
    for (String line : Files.readAllLines(run.resolve("journal.jsonl"))) {
      JsonNode record = Json.parse(line);
      if (record.path("type").asText().equals("snapshot") && record.path("slot").asInt() <= 10) {
        last = record.path("position") + "/" + record.path("slot");
      } else if (record.path("kind").asText().equals("retry")) {
        retries.add(record.path("device").asText() + " after " + last);
      }
    }
    return retries;
  }
}
