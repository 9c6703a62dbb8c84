package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Programs;
import dev.mislab.testing.Trials;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The runnable jar as a process of its own. With more trials, three kinds of run are killed. */
class PackagedProgramIT {
  private static final int KILLS = Trials.of(1, 67).count();

  private static final Duration PATIENCE = Duration.ofMinutes(3);

  private final List<Process> started = new ArrayList<>();

  @TempDir Path temp;

  @AfterEach
  void stopEverything() {
    started.forEach(Process::destroyForcibly);
  }

  @Test
  void theDemoReachesThePapersAccuracyAndNumPyAgrees() throws IOException {
    Path run = temp.resolve("demo");
    JsonNode result = finish("demo", "--out", run);
    finish("export", run, "--out", run.resolve("y.npz"));
    String script =
        """
        import sys, numpy as np
        r, t, e = (np.load(f"{sys.argv[1]}/{name}.npz") for name in ("result", "truth", "y"))
        db = lambda a, b: 10 * np.log10(np.sum(abs(a - b) ** 2) / np.sum(abs(b) ** 2))
        model = np.einsum("rm,mt,sm,um->rtsu", t["G"], t["H"], e["C"], t["D"], optimize=True)
        print([db(r["cascade"], t["cascade"]).item(), db(e["Y"], model).item()])
        """;
    JsonNode numpy =
        Json.parse(
            Programs.run(PATIENCE, Programs.python("numpy"), "-c", script, run.toString()).out());

    assertThat(result.get("snapshots").asInt()).isEqualTo(3136);
    assertThat(result.get("simulated").asBoolean()).isTrue();
    double nmseDb = result.get("cascade_nmse_db").asDouble();
    assertThat(nmseDb).isLessThan(-28);
    assertThat(numpy.get(0).asDouble()).isBetween(nmseDb - 1e-6, nmseDb + 1e-6);
    assertThat(numpy.get(1).asDouble()).isBetween(-10.1, -9.9);
  }

  static Stream<Arguments> kindsOfRun() {
    return Stream.of(
            Arguments.of("run", true), Arguments.of("run", false), Arguments.of("measure", false))
        .limit(KILLS == 1 ? 1 : 3);
  }

  @ParameterizedTest
  @MethodSource("kindsOfRun")
  @Timeout(3600)
  void aRunKilledAtAnyMomentResumesAsAccurateAsAnUnbrokenOne(String command, boolean vary)
      throws Exception {
    // A resumed run has other noise. With this many unknowns, that moves its NMSE by only 0.25 dB.
    Path file =
        CampaignText.paper()
            .with("training.positions = 9", "training.vary = " + vary)
            .writeTo(temp.resolve("c.toml"));
    Process unbroken = start(command, file, "--out", temp.resolve("unbroken"));
    until(() -> Files.exists(temp.resolve("unbroken/run.json")));
    long begin = System.nanoTime();
    assertThat(unbroken.waitFor(3, TimeUnit.MINUTES)).isTrue();
    long lifeNanos = System.nanoTime() - begin;
    JsonNode whole = Json.parse(output("out"));

    SplittableRandom random = new SplittableRandom(1);
    DoubleSummaryStatistics resumedDb = new DoubleSummaryStatistics();
    List<Integer> kept = new ArrayList<>();
    for (int attempt = 0; kept.size() < KILLS; attempt++) {
      Path run = temp.resolve("run-" + attempt);
      Process victim = start(command, file, "--out", run);
      until(() -> Files.exists(run.resolve("run.json")));
      victim.waitFor(random.nextLong(lifeNanos), TimeUnit.NANOSECONDS);
      if (victim.destroyForcibly().waitFor() == 0) {
        continue;
      }
      List<String> before = requestIds(run);

      JsonNode resumed = Cli.json("resume", run);
      kept.add(before.size());

      assertThat(requestIds(run)).hasSize(576).doesNotHaveDuplicates().containsAll(before);
      assertThat(Cli.json("verify", run).get("warnings")).isEmpty();
      assertSameChannels(run, temp.resolve("unbroken"));
      if (command.equals("run")) {
        resumedDb.accept(resumed.required("cascade_nmse_db").asDouble());
        assertThat(resumedDb.getMax()).isLessThan(whole.required("cascade_nmse_db").asDouble() + 1);
      }
    }
    System.out.println(
        "unbroken "
            + whole.get("cascade_nmse_db")
            + " dB; resumed "
            + resumedDb
            + "; killed at "
            + kept);
  }

  /** Every snapshot, check slots included, is that of the other run within the noise of both. */
  private static void assertSameChannels(Path run, Path other) throws IOException {
    Map<List<Integer>, StoredSnapshot> unmatched = new HashMap<>();
    RunFolder.open(other)
        .allSnapshots()
        .forEach(stored -> unmatched.put(List.of(stored.position(), stored.slot()), stored));
    for (StoredSnapshot stored : RunFolder.open(run).allSnapshots()) {
      StoredSnapshot twin = unmatched.remove(List.of(stored.position(), stored.slot()));
      double noise = stored.noiseVariance() + twin.noiseVariance();
      assertThat(stored.y().distanceSquared(twin.y()))
          .isLessThan(2.5 * noise * twin.y().rows() * twin.y().columns());
    }
    assertThat(unmatched).isEmpty();
  }

  @Test
  void sigtermStopsCleanlyAndASecondControllerIsRefusedMeanwhile() throws Exception {
    CampaignText crawling =
        CampaignText.small()
            .with("sim.time_scale = 1", "stage.home = false", "stage.speed_mm_s = 0.1");
    Path run = temp.resolve("run");
    Process process = start("run", crawling.writeTo(temp.resolve("c.toml")), "--out", run);
    until(() -> Files.exists(run.resolve("run.json")) && requestIds(run).size() == 17);
    assertThat(Cli.run("resume", run, "--at-start").err()).contains("in use by another mislab");
    process.destroy();

    assertThat(process.waitFor(20, TimeUnit.SECONDS)).isTrue();
    assertThat(process.exitValue()).isEqualTo(130);
    assertThat(output("err"))
        .contains("mislab resume " + run + " --at-start")
        .doesNotContain("\tat ");
    assertThat(RunFolder.open(run).sessions().get(0).outcome()).isEqualTo("interrupted");
    Path instant = crawling.with("sim.time_scale = 0").writeTo(temp.resolve("instant.toml"));
    assertThat(
            Cli.json("resume", run, "--at-start", "--campaign", instant).get("snapshots").asInt())
        .isEqualTo(153);
  }

  @Test
  void aDiskThatTakesNoMoreStopsTheRunAndLosesNothing() throws Exception {
    Path file =
        CampaignText.small()
            .with("radio.rx = 1", "radio.tx = 1", "training.slots = 100")
            .writeTo(temp.resolve("c.toml"));
    Path run = temp.resolve("run");
    // A limit on the size of files fails a write halfway, as a full disk does.
    List<String> limited =
        new ArrayList<>(List.of(Programs.require("bash"), "-c", "ulimit -f 200; exec \"$@\"", "-"));
    limited.addAll(command("run", file, "--out", run));
    Programs.Result full = Programs.run(PATIENCE, new ProcessBuilder(limited));
    List<String> before = requestIds(run);

    assertThat(full.exitCode()).isEqualTo(1);
    assertThat(full.err()).contains("free space", "mislab resume");
    assertThat(Cli.json("resume", run).get("snapshots").asInt()).isEqualTo(900);
    assertThat(before).isNotEmpty().isSubsetOf(requestIds(run));
    assertThat(Cli.json("verify", run).get("damage")).isEmpty();
  }

  @Test
  void simServesAnotherProcess() throws Exception {
    CampaignText campaign =
        CampaignText.small().with("stage.origin_mm = [-60, -60]", "stage.settle_ms = 0");
    Process sim = start("sim", campaign.writeTo(temp.resolve("sim.toml")));
    until(() -> output("out").endsWith("\n"));
    JsonNode rig = Json.parse(output("out"));
    Path file =
        campaign
            .with("stage.port = " + rig.get("port"), "surface.broker = " + rig.get("broker"))
            .with("radio.service = " + rig.get("service"))
            .writeTo(temp.resolve("c.toml"));
    JsonNode result = Cli.json("run", file, "--out", temp.resolve("run"));
    sim.destroy();

    assertThat(result.get("simulated").asBoolean()).isTrue();
    assertThat(result.get("trustworthy").asBoolean()).isTrue();
    assertThat(sim.waitFor(20, TimeUnit.SECONDS)).isTrue();
  }

  private static List<String> command(Object... args) {
    Path java = Path.of(System.getProperty("java.home"), "bin", "java");
    // These processes are too short for the optimising compiler to pay.
    return Stream.of(
            List.of(
                java, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-jar", "target/mislab.jar"),
            List.of(args),
            List.of("--json"))
        .flatMap(List::stream)
        .map(Object::toString)
        .toList();
  }

  private Process start(Object... args) throws IOException {
    Process process =
        new ProcessBuilder(command(args))
            .redirectOutput(temp.resolve("out").toFile())
            .redirectError(temp.resolve("err").toFile())
            .start();
    started.add(process);
    return process;
  }

  private String output(String stream) throws IOException {
    return Files.readString(temp.resolve(stream));
  }

  private static JsonNode finish(Object... args) throws IOException {
    Programs.Result result = Programs.run(PATIENCE, new ProcessBuilder(command(args)));
    assertThat(result.exitCode()).as(result.err()).isZero();
    return Json.parse(result.out());
  }

  private static List<String> requestIds(Path run) throws IOException {
    return RunFolder.open(run).snapshots().stream().map(StoredSnapshot::requestId).toList();
  }

  private static void until(Callable<Boolean> condition) {
    await().pollInterval(Duration.ofMillis(10)).atMost(PATIENCE).until(condition);
  }
}
