package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Finding;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.results.Analysis;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Path;
import java.util.IntSummaryStatistics;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class AccuracyTargetTest {
  private static final CampaignText TARGET =
      CampaignText.paper().with("training.target_nmse_db = -20");

  @TempDir Path folder;

  @Test
  void endsOnceTheErrorBarsMeetTheTarget() throws IOException {
    Analysis analysis = Sessions.of(TARGET).run(folder, false);

    assertThat(analysis.measurement().positions()).containsExactly(0, 6, 42, 48);
    assertThat(analysis.errors().orElseThrow().cascadeNmseDb()).isLessThan(-19);
    assertThat(analysis.estimate().warnings()).isEmpty();
    assertThat(RunFolder.open(folder).finished()).isTrue();
    assertThat(Sessions.of(TARGET).resume(folder, false).snapshots()).isEqualTo(256);
  }

  @Test
  void aDeadAntennaNeverMeetsTheTarget() throws IOException {
    CampaignText dead =
        CampaignText.small().with("training.target_nmse_db = -10", "sim.mistake_dead_rx = [2]");

    Analysis analysis = Sessions.of(dead).run(folder, false);

    assertThat(RunFolder.open(folder).targetMet()).isFalse();
    assertThat(analysis.measurement().positions()).hasSize(9);
    assertThat(analysis.estimate().findings()).extracting(Finding::code).contains("dead_antenna");
  }

  @Test
  void saysSoWhenThePositionsRunOutFirst() throws IOException {
    CampaignText greedy = CampaignText.small().with("training.target_nmse_db = -40");
    Analysis analysis = Sessions.of(greedy).run(folder, false);

    assertThat(analysis.snapshots())
        .isEqualTo(Plan.of(Setup.parse(greedy.toString()).settings()).snapshots());
    assertThat(analysis.estimate().findings())
        .anyMatch(f -> f.code().equals("target_not_met") && f.message().contains("-40.0 dB"));
  }

  @Test
  @Tag("slow")
  @Timeout(3600)
  void holdsOverAHundredCampaigns() throws IOException {
    IntSummaryStatistics positions = new IntSummaryStatistics();
    int accurate = 0;
    double worstDb = Double.NEGATIVE_INFINITY;
    for (int seed = 1; seed <= 100; seed++) {
      Analysis analysis = Sessions.of(TARGET.with("seed = " + seed)).run(folder, true);
      double errorDb = analysis.errors().orElseThrow().cascadeNmseDb();
      positions.accept(analysis.measurement().positions().length);
      accurate += errorDb <= -19 ? 1 : 0;
      worstDb = Math.max(worstDb, errorDb);
    }
    System.out.println(positions + "; within 1 dB or better: " + accurate + "; worst: " + worstDb);

    assertThat(positions.getMax()).isLessThanOrEqualTo(8);
    assertThat(accurate).isGreaterThanOrEqualTo(95);
  }
}
