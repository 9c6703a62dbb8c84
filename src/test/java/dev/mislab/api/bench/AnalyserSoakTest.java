package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.base.Seeds;
import dev.mislab.base.StoppedException;
import dev.mislab.campaign.plan.GainShape;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.campaign.sim.scene.Scene;
import dev.mislab.campaign.store.Inspection;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.device.DeviceException;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Trials;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.distribution.GammaDistribution;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The soak of an analyser and a board on a line. {@code -Dtrials=full} runs the whole. */
class AnalyserSoakTest {
  private static final int MOST_SESSIONS = 6;

  /** A campaign mostly waits for time-outs. */
  private static final int AT_ONCE = 4;

  private final Map<String, Integer> counts = new ConcurrentSkipListMap<>();

  @Test
  @Timeout(7200)
  void everyCampaignCompletesWithNoWrongSnapshot(@TempDir Path temp) throws Exception {
    int first = Integer.getInteger("soak.from", 1);
    ExecutorService pool = Executors.newFixedThreadPool(AT_ONCE);
    List<Future<List<String>>> campaigns =
        IntStream.range(first, first + Trials.of(4, 300).count())
            .mapToObj(seed -> pool.submit(() -> soak(seed, temp.resolve(seed + "/run"))))
            .toList();
    pool.shutdown();
    List<String> findings = new ArrayList<>();
    for (int i = 0; i < campaigns.size(); i++) {
      for (String finding : campaigns.get(i).get()) {
        findings.add("seed " + (first + i) + ": " + finding);
        System.out.println(findings.get(findings.size() - 1));
      }
    }
    counts.forEach((name, count) -> System.out.println(name + ": " + count));
    assertThat(findings).isEmpty();
    assertThat(counts.get("faults")).isPositive();
  }

  private List<String> soak(int seed, Path folder) throws IOException {
    SplittableRandom random = Seeds.stream(seed, "analyser soak");
    Setup setup = Setup.parse(campaign(seed, random).toString());
    Audit rig = new Audit();
    List<String> endings = new ArrayList<>();
    int killAt = seed % 2 == 0 ? 1 + random.nextInt(40) : Integer.MAX_VALUE;
    while (true) {
      try {
        attempt(setup, rig, folder, killAt, seed % 5 == 0);
        break;
      } catch (DeviceException | StoppedException e) {
        endings.add(e.getMessage());
        count(e instanceof StoppedException ? "killed" : "stopped by a fault", 1);
      } catch (InputException e) {
        return List.of("was refused: " + e.getMessage() + " after " + rig.faults);
      }
      if (endings.size() >= MOST_SESSIONS) {
        return List.of("never completed: " + endings);
      }
      if (Files.exists(killed(folder))) {
        SoakTest.deleteAll(folder);
        Files.move(killed(folder), folder);
      }
      if (endings.size() == 1 && RunFiles.holdsRun(folder) && random.nextBoolean()) {
        SoakTest.tearAFile(folder, random);
        count("files torn", 1);
      }
      killAt = Integer.MAX_VALUE;
    }
    RunFolder run = RunFolder.open(folder);
    count("campaigns", 1);
    count("snapshots", run.allSnapshots().size());
    count("faults", rig.faults.size());
    rig.faults.forEach(fault -> count("fault " + fault.key(), 1));
    run.findings().forEach(finding -> count("finding " + finding.code(), 1));
    List<String> findings = audit(run, setup);
    findings.addAll(new Inspection(run).damage());
    run.findings().stream()
        .filter(f -> f.isError() || f.code().equals("random_phase"))
        .forEach(f -> findings.add("is wrongly blamed: " + f.message()));
    return findings.stream().map(finding -> finding + " after " + rig.faults).toList();
  }

  /** A kill leaves the folder as it is at that instant, so a copy of it then takes its place. */
  private static void attempt(Setup setup, Audit rig, Path folder, int killAt, boolean measuring)
      throws IOException {
    Progress killer =
        (done, total) -> {
          if (done >= killAt) {
            copy(folder, killed(folder));
            throw new StoppedException();
          }
        };
    Recording recording =
        new Recording(setup, rig.wiring(), new RunMonitor(killer, event -> {}), run -> {});
    Settings settings = setup.settings();
    if (RunFiles.holdsRun(folder)) {
      recording.resume(folder, true, run -> run);
    } else {
      boolean codebook = measuring && settings.geometry().hasMs2();
      recording.start(
          codebook ? SoakTest.codebook(settings) : Plan.of(settings),
          folder,
          false,
          any -> {},
          run -> run);
    }
  }

  /** Holds each snapshot against the true channel, as a whole and at every frequency. */
  private static List<String> audit(RunFolder run, Setup setup) {
    Plan plan = run.plan();
    Scene.Wideband room = SimRig.room(plan, setup.sim());
    GainShape shape = run.settings().gainShape();
    double mostInAll = mostNoise(shape.entries());
    double mostInOne = mostNoise(shape.rx() * shape.tx());
    List<String> findings = new ArrayList<>();
    Set<Complex> seen = new HashSet<>();
    for (StoredSnapshot stored : run.allSnapshots()) {
      int u = stored.position();
      List<ComplexMatrix> values = stored.gains().values();
      DoubleSummaryStatistics errors =
          IntStream.range(0, values.size())
              .mapToDouble(
                  f ->
                      room.channel(
                                  shape.frequenciesHz()[f],
                                  plan.geometry().row(u),
                                  plan.geometry().column(u),
                                  plan.schedule().states(u)[stored.slot()])
                              .distanceSquared(values.get(f))
                          / room.noiseVariance())
              .summaryStatistics();
      String name = "position " + (u + 1) + " slot " + (stored.slot() + 1);
      if (errors.getSum() > mostInAll || errors.getMax() > mostInOne) {
        findings.add(name + " is not the true channel; its errors over the noise are " + errors);
      }
      if (!seen.add(values.get(0).get(0, 0))) {
        findings.add(name + " is doubled");
      }
    }
    if (run.allSnapshots().size() != plan.allSnapshots()) {
      findings.add(plan.allSnapshots() - run.allSnapshots().size() + " are missing");
    }
    return findings;
  }

  private static double mostNoise(int entries) {
    return 1.05 * new GammaDistribution(entries, 1).inverseCumulativeProbability(1 - 1e-9);
  }

  private static CampaignText campaign(int seed, SplittableRandom random) {
    String[] models = {
      "pna", "ena", "fieldfox", "rohde_schwarz", "copper_mountain", "siglent", "anritsu", "librevna"
    };
    return CampaignText.small()
        .with("seed = " + seed, "surface.driver = 'line'", "surface.board = 'opensourceris'")
        .with("surface.ms1 = '4x4'", "surface.phase_bits = 1")
        .with(seed % 3 == 0 ? "surface.ms2 = 'none'" : "surface.ms2 = '3x2'")
        .with("training.slots = " + (seed % 3 == 0 ? 60 : 10), "training.vary = " + (seed % 4 == 1))
        .with("analyser.points = " + (seed % 7 == 0 ? 2 : 21))
        .with(
            "analyser.parameters = "
                + (seed % 11 == 1 ? "[['S11', 'S12'], ['S21', 'S22']]" : "[['S21']]"))
        .with("sim.analyser_model = '" + models[random.nextInt(models.length)] + "'")
        .with(
            "sim.snr_db = " + random.nextInt(15, 50),
            "sim.delay_spread_ns = " + 10 * random.nextInt(3))
        .with("sim.time_scale = " + (seed % 4 < 2 ? 0 : 1e-2))
        .with("sim.random_faults = " + (2 + random.nextInt(6)))
        .with("stage.timeout_ms = 300", "surface.timeout_ms = 300", "analyser.timeout_ms = 300");
  }

  private static Path killed(Path folder) {
    return folder.resolveSibling("killed");
  }

  private static void copy(Path from, Path to) {
    try (Stream<Path> all = Files.walk(from)) {
      for (Path path : all.toList()) {
        Files.copy(path, to.resolve(from.relativize(path)));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void count(String name, int more) {
    counts.merge(name, more, Integer::sum);
  }
}
