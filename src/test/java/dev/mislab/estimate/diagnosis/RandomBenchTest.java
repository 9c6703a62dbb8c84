package dev.mislab.estimate.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.Method;
import dev.mislab.testing.Trials;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Random small benches with random flaws: a result that is trusted is as good as it claims, up to
 * one gain.
 */
class RandomBenchTest {
  private static final double MOST_OPTIMISM_DB = 4;
  private static final int FALSE_ALARMS_IN_100 = 2;

  /** One antenna pair can hide a dead bit or exchanged lines. This is the documented shortfall. */
  private static final int HIDDEN_IN_1000 = 8;

  @Test
  void aFewBenchesKeepTheirClaims() {
    assertClaimsHold(12);
  }

  @Tag("slow")
  @Timeout(value = 30, unit = TimeUnit.MINUTES)
  @Test
  void aThousandBenchesKeepTheirClaims() {
    assertClaimsHold(Trials.forRate(1000));
  }

  private static void assertClaimsHold(int count) {
    List<String> wrong = new ArrayList<>();
    List<String> hidden = new ArrayList<>();
    List<String> alarms = new ArrayList<>();
    DoubleSummaryStatistics unnamed = new DoubleSummaryStatistics();
    DoubleSummaryStatistics sound = new DoubleSummaryStatistics();
    int trusted = 0;
    int unaligned = 0;
    for (int seed = 0; seed < count; seed++) {
      RandomBench bench = RandomBench.random(seed);
      RandomBench.Draw draw = bench.draw(seed);
      Estimate estimate = draw.fit();
      List<String> codes = estimate.findings().stream().map(Finding::code).toList();
      double optimismDb = draw.errorUpToGainDb(estimate) - estimate.expectedNmseDb();
      String line =
          Text.format("%d: %s: %+.1f dB, %s %s", seed, bench, optimismDb, estimate.terms(), codes);
      trusted += estimate.trustworthy() ? 1 : 0;
      if (estimate.trustworthy()
          && bench.faults.keySet().stream().noneMatch(fault -> codes.contains(fault.code))) {
        unnamed.accept(optimismDb);
        unaligned += draw.errorDb(estimate) > estimate.expectedNmseDb() + MOST_OPTIMISM_DB ? 1 : 0;
        if (!(optimismDb <= MOST_OPTIMISM_DB)) {
          boolean canHide = bench.rx * bench.tx == 1 && !bench.faults.isEmpty();
          (canHide ? hidden : wrong).add(line);
        }
      }
      if (bench.faults.isEmpty()) {
        sound.accept(optimismDb);
        if (!estimate.warnings().isEmpty() || hasNeedlessTerm(bench, estimate)) {
          alarms.add(line);
        }
      }
    }
    System.out.println(
        Text.format(
            "%d benches, %d trusted; with no flaw named: %s, of which %d miss with no common gain; sound: %s; false alarms: %s; hidden: %s",
            count, trusted, unnamed, unaligned, sound, alarms, hidden));
    assertThat(wrong).isEmpty();
    assertThat(hidden).hasSizeLessThanOrEqualTo(count * HIDDEN_IN_1000 / 1000);
    assertThat(alarms).hasSizeLessThanOrEqualTo((int) sound.getCount() * FALSE_ALARMS_IN_100 / 100);
  }

  private static boolean hasNeedlessTerm(RandomBench bench, Estimate estimate) {
    return estimate.method() != Method.STRUCTURED
        || !estimate.terms().stream()
            .allMatch(
                term ->
                    (term.equals("drift") && bench.driftStep > 0)
                        || (term.equals("leakage") && bench.leakage > 0)
                        || (term.equals("snapshot_phase") && bench.freeRunning));
  }
}
