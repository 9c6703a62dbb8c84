package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Deadline;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.device.capture.CaptureClient;
import dev.mislab.device.mqtt.MqttSurface;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Mosquitto;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntConsumer;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Prints the controller's cost. It asserts that the work was done, never how fast. */
@Tag("slow")
@Timeout(1800)
class CampaignBenchmark {
  private static final CampaignText INSTANT =
      CampaignText.paper().with("stage.settle_ms = 0", "surface.settle_ms = 0");
  private static final int ROUNDS = 49 * (64 + 3);
  private static final int BARE_ROUNDS = 300;

  /** {@code -Drows=2} times two of the seven rows of positions. */
  private static final int POSITIONS = 7 * Integer.getInteger("rows", 7);

  @TempDir Path temp;

  /** Time from the first move to the last snapshot, and the live heap at that snapshot. */
  private record Cost(double seconds, double heapMb, Map<Phase, Duration> spent) {}

  @Test
  void costOfASnapshotAndOfTenTimesAsMany() throws Exception {
    try (Mosquitto mosquitto = Mosquitto.start(temp, Mosquitto.Option.NO_DELAY);
        OutsideRig outside = OutsideRig.start(INSTANT, mosquitto)) {
      Cost cold = measure(outside.campaign());
      Cost warm = measure(outside.campaign());
      Cost tenfold = measure(outside.campaign().with("training.slots = 640"));
      double bareMs = bareRoundTripsMs(Setup.parse(outside.campaign().toString()).settings());
      double warmMs = 1000 * warm.seconds / ROUNDS;

      print("a snapshot: %.2f ms cold, %.2f ms warm", 1000 * cold.seconds / ROUNDS, warmMs);
      print("warm over bare round trips: %.2f", warmMs / bareMs);
      print("ten times the size: %.1f times the time", tenfold.seconds / warm.seconds);
      print("live heap: %.1f MB, and %.1f MB at ten times the size", warm.heapMb, tenfold.heapMb);
    }
  }

  @Test
  void wallTimeWithFastDevices() throws Exception {
    wallTime(0.1, 2, "radio.frames = 1");
    wallTime(5, 10, "radio.frames = 8");
  }

  /** A capture lasts as long as the capture service's default guard interval. */
  @Test
  void wallTimeWithAGuardedRadio() throws Exception {
    wallTime(5, 10, "radio.sample_rate_hz = 11520");
  }

  private void wallTime(double latchMs, double settleMs, String radioSetting) throws Exception {
    double speedMmPerS = 25;
    double accelerationMmPerS2 = 500;
    CampaignText realTime =
        CampaignText.paper()
            .with("sim.time_scale = 1", "stage.home = false", "stage.settle_ms = 200")
            .with(
                "stage.speed_mm_s = " + speedMmPerS,
                "sim.stage_acceleration_mm_s2 = " + accelerationMmPerS2)
            .with("sim.surface_latch_ms = " + latchMs, "surface.settle_ms = " + settleMs)
            .with(
                radioSetting,
                "training.positions = " + IntStream.rangeClosed(1, POSITIONS).boxed().toList());
    try (Mosquitto mosquitto = Mosquitto.start(temp, Mosquitto.Option.NO_DELAY);
        OutsideRig outside = OutsideRig.start(realTime, mosquitto)) {
      var radio = Setup.parse(realTime.toString()).settings().radio();
      double captureMs = 1000 * radio.captureSamples() / radio.sampleRateHz();
      double moveSeconds = 25 / speedMmPerS + speedMmPerS / accelerationMmPerS2;
      int snapshots = Plan.of(Setup.parse(realTime.toString()).settings()).allSnapshots();
      double delays =
          (POSITIONS - 1) * moveSeconds
              + POSITIONS * 0.2
              + snapshots * (latchMs + settleMs + captureMs) / 1000;
      Cost cost = measure(outside.campaign());
      double wall = cost.seconds;
      print(
          "latch %.1f, settle %.1f, capture %.1f ms: %.1f s for %.1f s of delays, ratio %.3f",
          latchMs, settleMs, captureMs, wall, delays, wall / delays);
      double linksMs =
          bareLoopMs(Setup.parse(outside.campaign().toString()).settings())
              - latchMs
              - settleMs
              - captureMs;
      print(
          "  a bare loop spends %.2f ms a snapshot on the links, which alone give %.3f",
          linksMs, 1 + snapshots * linksMs / 1000 / delays);
      cost.spent.forEach(
          (phase, time) ->
              print(
                  "  %s: %.2f s, %.2f ms a snapshot",
                  phase.key(), time.toNanos() / 1e9, time.toNanos() / 1e6 / snapshots));
    }
  }

  private Cost measure(CampaignText campaign) throws IOException {
    long[] nanos = new long[2];
    long[] heapBytes = new long[1];
    int[] atTotal = new int[1];
    Map<Phase, Duration> spent = new EnumMap<>(Phase.class);
    AtomicReference<RunMonitor> self = new AtomicReference<>();
    int checkSlots = Plan.of(Setup.parse(campaign.toString()).settings()).schedule().checkSlots();
    RunMonitor monitor =
        new RunMonitor(
            (done, total) -> {
              if (done == 0) {
                nanos[0] = System.nanoTime();
                self.get().spent().forEach((phase, time) -> spent.put(phase, time.negated()));
              } else if (done == total && atTotal[0]++ == checkSlots) {
                // The last check snapshots are stored after the count is full.
                nanos[1] = System.nanoTime();
                self.get()
                    .spent()
                    .forEach((phase, time) -> spent.merge(phase, time, Duration::plus));
                ManagementFactory.getMemoryMXBean().gc();
                heapBytes[0] = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
              }
            },
            event -> {});
    self.set(monitor);
    Setup setup = Setup.parse(campaign.toString());
    var analysis =
        new Session(setup, Sessions.AUTO, Wiring.PLAIN, monitor, run -> {})
            .run(temp.resolve("run"), true);
    assertThat(analysis.estimate().trustworthy()).isTrue();
    assertThat(analysis.measurement().positions())
        .hasSize(setup.settings().training().positions().length);
    return new Cost((nanos[1] - nanos[0]) / 1e9, heapBytes[0] / 1e6, spent);
  }

  private static double bareRoundTripsMs(Settings settings) {
    return onBareLinks(
        settings,
        (latch, capture) -> {
          double mqttMs = meanMs(ROUNDS, latch);
          double httpMs = meanMs(ROUNDS, capture);
          print("bare round trips: MQTT %.2f ms, HTTP %.2f ms", mqttMs, httpMs);
          return mqttMs + httpMs;
        });
  }

  /** Latches, settles and captures at a campaign's pace, and neither checks nor stores. */
  private static double bareLoopMs(Settings settings) {
    IntConsumer settle = i -> Deadline.after(settings.surfaceSettle()).await();
    return onBareLinks(
        settings, (latch, capture) -> meanMs(BARE_ROUNDS, latch.andThen(settle).andThen(capture)));
  }

  /** Gives a timing the two steps of a round, on connected drivers. */
  private static double onBareLinks(
      Settings settings, ToDoubleBiFunction<IntConsumer, IntConsumer> timing) {
    int[][] patterns = Plan.of(settings).patterns().states();
    try (MqttSurface surface =
            new MqttSurface(
                settings.surface().mqtt(), settings.geometry().ms1(), settings.phaseBits());
        CaptureClient radio = new CaptureClient(settings.radio())) {
      surface.connect();
      radio.connect();
      return timing.applyAsDouble(
          i -> surface.apply(patterns[i % patterns.length]),
          i -> radio.capture("bare." + i, settings.radio().captureSamples()));
    }
  }

  private static double meanMs(int rounds, IntConsumer step) {
    long begin = System.nanoTime();
    for (int i = 0; i < rounds; i++) {
      step.accept(i);
    }
    return (System.nanoTime() - begin) / 1e6 / rounds;
  }

  private static void print(String template, Object... values) {
    System.out.println(Text.format(template, values));
  }
}
