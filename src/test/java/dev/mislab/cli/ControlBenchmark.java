package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.api.bench.Session;
import dev.mislab.api.bench.Setup;
import dev.mislab.api.bench.Wiring;
import dev.mislab.base.Text;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Prints what a pattern and a snapshot cost from Python and in a campaign, on instant devices. */
@Tag("slow")
@Timeout(1800)
class ControlBenchmark {
  private static final int POSITIONS = Integer.getInteger("positions", 49);
  private static final int SNAPSHOTS = 64 * POSITIONS;
  private static final String SCRIPT =
      """
      import sys, time, numpy as np, mislab
      with mislab.join(sys.argv[1]) as bench:
          bench.move(1)
          bench.snapshot()
          patterns = np.random.default_rng(1).integers(0, 4, (int(sys.argv[2]), bench.elements))
          begin = time.perf_counter()
          for states in patterns:
              bench.pattern(states)
              snapshot = bench.snapshot()
          print(1000 * (time.perf_counter() - begin) / len(patterns))
          assert snapshot.y.shape == (8, 4) and (snapshot.states == patterns[-1]).all()
      """;

  @TempDir Path temp;

  @Test
  void costOfAPatternAndASnapshot() throws IOException {
    CampaignText instant = CampaignText.paper().with("training.positions = " + POSITIONS);
    for (int round = 1; round <= Integer.getInteger("rounds", 4); round++) {
      double campaignMs = campaignMs(instant);
      try (Controlled control = new Controlled(temp, instant)) {
        double pythonMs =
            Double.parseDouble(
                ControlScriptsTest.succeed(
                    ControlScriptsTest.python(
                        temp, SCRIPT, control.url(), Integer.toString(SNAPSHOTS))));
        System.out.println(
            Text.format(
                "round %d: %.2f ms in a campaign, %.2f ms from Python, %.2f ms more",
                round, campaignMs, pythonMs, pythonMs - campaignMs));
      }
    }
  }

  /** From the first move to the last snapshot. */
  private double campaignMs(CampaignText campaign) throws IOException {
    long[] nanos = new long[2];
    long[] counted = new long[1];
    RunMonitor monitor =
        new RunMonitor(
            (done, total) -> {
              if (done == 0) {
                nanos[0] = System.nanoTime();
              } else if (done > counted[0]) {
                nanos[1] = System.nanoTime();
                counted[0] = done;
              }
            },
            event -> {});
    new Session(
            Setup.parse(campaign.toString()),
            FitOptions.of(Method.STRUCTURED),
            Wiring.PLAIN,
            monitor,
            run -> {})
        .run(temp.resolve("run"), true);
    assertThat(counted[0]).isGreaterThanOrEqualTo(SNAPSHOTS);
    return (nanos[1] - nanos[0]) / 1e6 / counted[0];
  }
}
