package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.campaign.instrument.Procedure;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.sim.RigObserver;
import dev.mislab.campaign.sim.fault.Fault;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Trials;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** The test for stale samples latches patterns of its own, which a sound bench should be spared. */
class SampleLagRateTest {
  @Test
  void patternsThatMatchByChanceStartNoLagTest() throws IOException {
    List<Integer> captures = new ArrayList<>();
    for (int seed = 1; seed <= Trials.of(2, 100).count(); seed++) {
      captures.add(capturesOutsideThePlan(seed));
    }
    assertThat(captures).containsOnly(0);
  }

  private static int capturesOutsideThePlan(int seed) throws IOException {
    CampaignText text =
        CampaignText.small()
            .with(
                "seed = " + seed,
                "radio.rx = 2",
                "radio.tx = 2",
                "sim.snr_db = 10",
                "sim.leakage_db = 10");
    Setup setup = Setup.parse(text.toString());
    Plan plan = Plan.of(setup.settings());
    int[][] planned = plan.patterns().states();
    AtomicInteger outside = new AtomicInteger();
    RigObserver counter =
        new RigObserver() {
          @Override
          public void served(String requestId, double row, double column, int[] states) {
            if (Arrays.stream(planned).noneMatch(pattern -> Arrays.equals(pattern, states))) {
              outside.incrementAndGet();
            }
          }

          @Override
          public void struck(Fault fault) {}
        };
    Procedure<Integer> everyPosition =
        instruments -> {
          instruments.prepare();
          Arrays.stream(plan.route()).forEach(position -> instruments.measure(position, planned));
          return outside.get();
        };
    Wiring wiring = new Wiring(Optional.empty(), Optional.empty(), counter);
    return Bench.perform(everyPosition, plan, setup.sim(), wiring, RunMonitor.unwatched(), 1);
  }
}
