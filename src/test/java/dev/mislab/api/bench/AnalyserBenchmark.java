package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Deadline;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.sim.RigObserver;
import dev.mislab.campaign.sim.RigOptions;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.device.GainReader;
import dev.mislab.device.Surface;
import dev.mislab.device.scpi.ScpiAnalyser;
import dev.mislab.model.Band;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Prints what a campaign on an analyser costs. It asserts the work and the sizes, never the speed.
 */
@Tag("slow")
@Timeout(1800)
class AnalyserBenchmark {
  private static final CampaignText BOARD =
      CampaignText.paper()
          .with(
              "surface.driver = 'line'",
              "surface.board = 'opensourceris'",
              "surface.phase_bits = 1")
          .with("surface.ms1 = '16x16'", "surface.ms2 = 'none'", "sim.snr_db = 30");

  @TempDir Path temp;

  /** The campaign's time is all but connecting and fitting. The bare loop's is split around it. */
  @Test
  void wallTimeAtTwentyMillisecondsASweep() throws IOException {
    Setup setup =
        Setup.parse(
            BOARD
                .with(
                    "sim.time_scale = 1",
                    "analyser.points = 201",
                    "analyser.if_bandwidth_hz = 10000")
                .toString());
    Plan plan = Plan.of(setup.settings());
    double bareSeconds = bareLoop(setup, plan);
    RunMonitor monitor = RunMonitor.unwatched();
    Path folder = temp.resolve("run");
    new Session(setup, Sessions.AUTO, Wiring.PLAIN, monitor, run -> {}).run(folder, false);
    Map<Phase, Duration> spent = monitor.spent();
    spent.keySet().removeAll(List.of(Phase.CONNECTING, Phase.ESTIMATING));
    double seconds = spent.values().stream().mapToLong(Duration::toNanos).sum() / 1e9;
    bareSeconds += bareLoop(setup, plan);

    RunFolder run = RunFolder.open(folder);
    double numbersBytes = 16.0 * 201 * plan.allSnapshots();
    print(
        "%d snapshots in %.2f s, a bare loop in %.2f s: ratio %.3f",
        plan.allSnapshots(), seconds, bareSeconds, seconds / bareSeconds);
    print("the folder is %.2f times its numbers as complex doubles", bytes(folder) / numbersBytes);
    assertThat(run.finished()).isTrue();
    assertThat(bytes(folder) / numbersBytes).isLessThanOrEqualTo(2);
  }

  @Test
  void tenThousandPatternsBy242Frequencies() throws IOException {
    Setup setup =
        Setup.parse(
            BOARD
                .with(
                    "training.slots = 10000",
                    "training.patterns = 'random'",
                    "analyser.points = 242")
                .toString());
    Path folder = temp.resolve("run");
    new Recording(setup, Wiring.PLAIN, RunMonitor.unwatched(), run -> {})
        .start(Plan.of(setup.settings()), folder, false, any -> {}, run -> run);

    long start = System.nanoTime();
    RunFolder run = RunFolder.open(folder);
    Band band = run.band();
    double seconds = (System.nanoTime() - start) / 1e9;
    ManagementFactory.getMemoryMXBean().gc();
    long heapBytes = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();

    print(
        "opened in %.1f s, with %.0f MB of live heap; the folder has %.0f MB",
        seconds, heapBytes / 1e6, bytes(folder) / 1e6);
    assertThat(band.size()).isEqualTo(242);
    assertThat(run.snapshots()).hasSize(10_000);
    assertThat(heapBytes).isLessThan(500L << 20);
  }

  /**
   * Latches, settles and sweeps for half of the plan's snapshots, and neither checks nor stores.
   */
  private static double bareLoop(Setup setup, Plan plan) {
    Settings settings = setup.settings();
    RigOptions options =
        RigOptions.local(EnumSet.of(Role.SURFACE, Role.RADIO), 1, RigObserver.NONE);
    try (SimRig rig = SimRig.start(plan, setup.sim(), options);
        Surface surface = settings.surface().newDriver(rig.address(Role.SURFACE));
        GainReader analyser =
            new ScpiAnalyser(
                settings
                    .analyser()
                    .orElseThrow()
                    .withAddress(rig.address(Role.RADIO).orElseThrow()))) {
      surface.connect();
      analyser.connect();
      long start = System.nanoTime();
      for (int slot = 0; slot < plan.allSnapshots() / 2; slot++) {
        surface.apply(plan.patterns().states()[slot]);
        Deadline.after(settings.surfaceSettle()).await();
        analyser.read();
      }
      return (System.nanoTime() - start) / 1e9;
    }
  }

  private static long bytes(Path folder) throws IOException {
    try (Stream<Path> all = Files.walk(folder)) {
      return all.filter(Files::isRegularFile).mapToLong(file -> file.toFile().length()).sum();
    }
  }

  private static void print(String template, Object... values) {
    System.out.println(Text.format(template, values));
  }
}
