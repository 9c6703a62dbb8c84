package dev.mislab.campaign.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.Progress;
import dev.mislab.estimate.uncertainty.CramerRaoBound;
import dev.mislab.model.PatternSet;
import dev.mislab.model.settings.SettingsTable;
import dev.mislab.testing.CampaignText;
import java.nio.IntBuffer;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SchedulerTest {
  @ParameterizedTest
  @CsvSource({
    "seed = 1, 3",
    "training.positions = 4, 8",
    "training.slots = 256, 13",
    "training.check_slots = 0, 0",
    "training.check_slots = 5, 5"
  })
  void checksAreFewAndNew(String setting, int checkSlots) {
    Plan plan = plan(setting);

    assertThat(plan.schedule().checkSlots()).isEqualTo(checkSlots);
    Set<IntBuffer> checks = PatternSet.distinct(plan.schedule().checks().values());
    assertThat(checks).hasSize(plan.checkSnapshots());
    assertThat(checks.removeAll(PatternSet.distinct(List.of(plan.patterns())))).isFalse();
  }

  @ParameterizedTest
  @CsvSource({"16, 2, -0.1", "16, 1, -0.1", "17, 2, -0.1", "32, 3, -0.1", "8, 2, 1"})
  void variedPatternsAreNewEverywhereAndKeepTheBound(int slots, int bits, double leastGainDb) {
    String[] shared = {
      "surface.ms1 = '4x4'", "training.slots = " + slots, "surface.phase_bits = " + bits
    };
    Plan varied = plan(shared[0], shared[1], shared[2], "training.vary = true");

    assertThat(PatternSet.distinct(varied.schedule().varied().values()).size())
        .isGreaterThan(varied.snapshots() - 2);
    assertThat(boundDb(plan(shared)) - boundDb(varied)).isGreaterThan(leastGainDb);
  }

  @Test
  void varyIsAdvisedOnlyWhereItHelps() {
    assertThat(VaryAdvice.of(plan())).isPresent();
    for (String setting :
        List.of("training.vary = true", "training.slots = 128", "training.positions = 1")) {
      assertThat(VaryAdvice.of(plan(setting))).as(setting).isEmpty();
    }
  }

  @Test
  void enoughPatternsAreAdvisedForTheCouplingOfARealSurface() {
    String[] board = {
      "surface.ms2 = 'none'",
      "surface.kind = 'reflective'",
      "radio.rx = 1",
      "radio.tx = 1",
      "training.slots = 128"
    };
    assertThat(VaryAdvice.of(plan(board)).orElseThrow().message()).contains("at least 832 slots");
    board[4] = "training.slots = 832";
    assertThat(VaryAdvice.of(plan(board))).isEmpty();
  }

  @Test
  void whatCannotBeVariedIsRefused() {
    assertThatThrownBy(() -> plan("training.vary = true", "training.patterns = 'mine.csv'"))
        .hasMessageContaining("cannot use a pattern file");
    assertThatThrownBy(() -> plan("training.vary = true", "training.slots = 8192"))
        .hasMessageContaining("past the limit");
  }

  private static Plan plan(String... settings) {
    return Plan.of(
        Settings.read(SettingsTable.parse(CampaignText.paper().with(settings).toString())));
  }

  private static double boundDb(Plan plan) {
    return CramerRaoBound.expectedNmseDb(
        plan.geometry(),
        2,
        2,
        plan.schedule().matrices(plan.route()),
        plan.route(),
        10,
        CramerRaoBound.Room.STILL,
        Progress.IGNORED);
  }
}
