package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Finding;
import dev.mislab.base.Progress;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.arrays.TestArrays;
import dev.mislab.results.Analysis;
import dev.mislab.results.Input;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A run, its early stop, its live page and its export must say the same of the same data. */
class OneJudgementTest {
  private static final CampaignText SMALL =
      CampaignText.small().with("training.slots = 20", "radio.rx = 2", "radio.tx = 2");

  @TempDir Path temp;

  @Test
  void allCountTheErrorOfAGainCorrection() throws IOException {
    Analysis analysis =
        run(SMALL.with("sim.snr_db = 25", "sim.faults = [{kind = 'radio_relock', at = 80}]"));

    assertThat(analysis.run().orElseThrow().gainError()).isPositive();
    assertThat(analysis.estimate().findings())
        .extracting(Finding::code)
        .doesNotContain("unchecked_restart");
    assertAllAgree(analysis);
  }

  @Test
  void aClaimThatTheBandErrorSpoilsDoesNotEndTheRun() throws IOException {
    Analysis analysis =
        run(
            SMALL.with(
                "sim.snr_db = 25", "sim.radio_droop_db = 1", "training.target_nmse_db = -30"));

    assertThat(analysis.estimate().trustworthy()).isTrue();
    assertThat(analysis.estimate().expectedNmseDb()).isGreaterThan(-30);
    assertThat(analysis.estimate().findings())
        .extracting(Finding::code)
        .containsExactly("band_error", "target_not_met");
    assertThat(analysis.run().orElseThrow().targetMet()).isFalse();
    assertAllAgree(analysis);
  }

  private Analysis run(CampaignText campaign) throws IOException {
    return Sessions.of(campaign).run(temp.resolve("run"), false);
  }

  private void assertAllAgree(Analysis analysis) throws IOException {
    RunFolder run = analysis.run().orElseThrow();
    Path file = temp.resolve("export.mat");
    Input.of(run, run.band()).data().write(file);
    MeasurementFile export = TestArrays.measurement(file, Optional.empty(), Optional.empty());
    List<Finding> expected =
        analysis.estimate().findings().stream()
            .filter(f -> !f.code().equals("target_not_met"))
            .toList();

    for (Analysis other :
        List.of(
            Analysis.soFar(run, Sessions.AUTO),
            new Input(file, export, Optional.empty())
                .analyse(FitOptions.of(Method.AUTO).withProgress(Progress.IGNORED)))) {
      assertThat(other.estimate().findings()).isEqualTo(expected);
      assertThat(other.estimate().expectedNmseDb()).isEqualTo(analysis.estimate().expectedNmseDb());
      assertThat(other.flatness()).isEqualTo(analysis.flatness());
    }
  }
}
