package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Seeds;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Codebook;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.sim.RigOptions;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.campaign.store.Inspection;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.device.DeviceException;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.PseudoTerminal;
import dev.mislab.testing.Trials;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Campaigns with random faults, stops and torn files. */
class SoakTest {
  private static final int MOST_SESSIONS = 4;

  /** Every so many seeds, the stage is reached through a serial port. */
  private static final int SERIAL_EVERY = 5;

  /** Every so many seeds, the patterns are measured twice over, with no fit. */
  private static final int MEASURE_EVERY = 4;

  private final Map<String, Integer> counts = new TreeMap<>();
  private boolean measuring;

  @Test
  @Timeout(7200)
  void everyCampaignCompletesWithNoWrongSnapshot(@TempDir Path temp) throws IOException {
    List<String> findings = new ArrayList<>();
    int first = Integer.getInteger("soak.from", 1);
    for (int seed = first; seed < first + Trials.of(10, 2000).count(); seed++) {
      Path folder = temp.resolve("run-" + seed);
      for (String finding : soak(seed, folder)) {
        findings.add("seed " + seed + ": " + finding);
        System.out.println(findings.get(findings.size() - 1));
      }
      deleteAll(folder);
    }
    counts.forEach((name, count) -> System.out.println(name + ": " + count));
    assertThat(findings).isEmpty();
    assertThat(counts.get("faults")).isPositive();
  }

  @Test
  void aSilentCaptureIsNotKeptForAPatternThatIsMerelyWeak(@TempDir Path folder) throws IOException {
    String silences =
        IntStream.range(2, 32)
            .mapToObj(k -> "{kind = 'radio_no_pilot', at = " + 7 * k + "}")
            .collect(Collectors.joining(", ", "sim.faults = [", "]"));
    CampaignText campaign = CampaignText.small().with("radio.rx = 3", "sim.snr_db = 7", silences);
    Audit audit = new Audit();
    Sessions.stoppingAt(Integer.MAX_VALUE, campaign, audit.wiring()).run(folder, false);

    assertThat(audit.faults).hasSizeGreaterThan(20);
    assertThat(audit.findings(RunFolder.open(folder))).isEmpty();
  }

  @Test
  void aStaleSnapshotThatARestartHidesIsWithdrawn(@TempDir Path folder) throws IOException {
    assertThat(soak(73, folder.resolve("run"))).isEmpty();
    assertThat(Files.readString(folder.resolve("run/journal.jsonl")))
        .contains("it differed when it was measured again");
  }

  /** At this SNR, the room's echoes move a snapshot further from the carrier than noise does. */
  @Test
  void aSnapshotWithEchoesIsTheMeanOverTheTones(@TempDir Path folder) throws IOException {
    assertThat(soak(1840, folder.resolve("run"))).isEmpty();
  }

  private List<String> soak(int seed, Path folder) throws IOException {
    SplittableRandom random = Seeds.stream(seed, "soak");
    CampaignText campaign = campaign(seed, random);
    Audit audit = new Audit();
    List<String> endings = new ArrayList<>();
    int stopAt = random.nextInt(5) == 0 ? 1 + random.nextInt(50) : Integer.MAX_VALUE;
    boolean serial = seed % SERIAL_EVERY == 0;
    measuring = seed % MEASURE_EVERY == 0;
    while (!(serial
        ? attemptOverSerialPort(stopAt, campaign, audit, folder, endings)
        : attempt(Sessions.stoppingAt(stopAt, campaign, audit.wiring()), folder, endings))) {
      if (endings.size() >= MOST_SESSIONS) {
        return List.of("never completed: " + endings);
      }
      if (!RunFiles.holdsRun(folder)) {
        count("refused at the start, and run again once mended", 1);
        campaign = campaign.with("sim.random_faults = 0");
      } else if (random.nextBoolean() && endings.size() == 1) {
        // Only once: a journal torn back to its start replays the first session's faults.
        tearAFile(folder, random);
        count("files torn", 1);
      }
      stopAt = Integer.MAX_VALUE;
    }
    RunFolder run = RunFolder.open(folder);
    count("campaigns", 1);
    count("campaigns of measure", measuring ? 1 : 0);
    count("campaigns with varied patterns", run.plan().schedule().varies() ? 1 : 0);
    count("campaigns over a pseudo-terminal", serial ? 1 : 0);
    count("campaigns with corrected gains", run.gainError() > 0 ? 1 : 0);
    count(endings.isEmpty() ? "completed at once" : "completed later", 1);
    count("snapshots", run.snapshots().size());
    count("retries", run.retries());
    count("faults", audit.faults.size());
    audit.faults.forEach(fault -> count("fault " + fault.key(), 1));
    List<String> findings = new ArrayList<>(audit.findings(run));
    findings.addAll(new Inspection(run).damage());
    return findings.stream().map(finding -> finding + " after " + audit.faults).toList();
  }

  /** The port opens only once, so a stage that drops its link ends the session. */
  private boolean attemptOverSerialPort(
      int stopAt, CampaignText campaign, Audit audit, Path folder, List<String> endings)
      throws IOException {
    Setup setup = Setup.parse(campaign.toString());
    Plan plan = measuring ? codebook(setup.settings()) : Plan.of(setup.settings());
    int session = RunFiles.holdsRun(folder) ? RunFolder.open(folder).nextSession() : 1;
    RigOptions options = RigOptions.local(EnumSet.allOf(Role.class), session, audit);
    Path ports = Files.createTempDirectory(folder.getParent(), "ports");
    try (SimRig rig = SimRig.start(plan, setup.sim(), options);
        PseudoTerminal port =
            PseudoTerminal.bridgedTo(rig.address(Role.STAGE).orElseThrow(), ports)) {
      var origin = setup.settings().motion().origin();
      CampaignText outside =
          campaign.with(
              "stage.origin_mm = [" + origin.xMm() + ", " + origin.yMm() + "]",
              "stage.port = '" + port.path() + "'",
              "surface.broker = '" + rig.address(Role.SURFACE).orElseThrow() + "'",
              "radio.service = '" + rig.address(Role.RADIO).orElseThrow() + "'",
              "stage.settle_ms = 0",
              "surface.settle_ms = 0.001",
              "retry.attempts = 4");
      boolean done = attempt(Sessions.stoppingAt(stopAt, outside, Wiring.PLAIN), folder, endings);
      if (done) {
        SimRig.writeTruth(plan, setup.sim(), folder.resolve(RunFiles.TRUTH));
      }
      return done;
    }
  }

  private boolean attempt(Session session, Path folder, List<String> endings) throws IOException {
    try {
      if (measuring) {
        measure(session, folder);
      } else if (RunFiles.holdsRun(folder)) {
        session.resume(folder, true);
      } else {
        session.run(folder, false);
      }
      return true;
    } catch (DeviceException | StoppedException e) {
      count(e instanceof StoppedException ? "stopped by the user" : "stopped by a fault", 1);
      endings.add(e.getMessage());
      return false;
    }
  }

  private static void measure(Session like, Path folder) throws IOException {
    Recording session = new Recording(like.setup(), like.wiring(), like.monitor(), like.begun());
    if (RunFiles.holdsRun(folder)) {
      session.resume(folder, true);
    } else {
      session.run(codebook(like.setup().settings()), folder, false);
    }
  }

  static Plan codebook(Settings settings) {
    int[] positions = {0, 2, 4};
    return new Codebook(2, List.of())
        .plan(settings, Codebook.patterns(settings, Optional.empty(), positions), positions);
  }

  private static CampaignText campaign(int seed, SplittableRandom random) {
    List<String> stages =
        List.of(
            "stage.driver = 'grbl'",
            "sim.stage_firmware = 'grblhal'",
            "sim.stage_firmware = 'fluidnc'",
            "stage.home = false",
            "stage.driver = 'zaber'");
    return CampaignText.small()
        .with("seed = " + seed, "surface.ms1 = '3x4'", "training.slots = 13")
        .with(random.nextBoolean() ? "radio.rx = 8" : "radio.rx = 3")
        .with(stages.get(random.nextInt(stages.size())))
        .with("sim.delay_spread_ns = " + 50 * random.nextInt(3))
        .with("training.vary = " + (seed % 3 == 1))
        .with(
            seed % 7 == 2
                ? "storage.sample_bits = 16"
                : "storage.raw_share = " + (seed % 7 == 3 ? 0.3 : 1))
        // The next pattern is latched early only if it has time to settle.
        .with("sim.time_scale = " + (seed % 2 == 0 ? 0 : 1e-4))
        .with(radioFaults(random))
        .with("sim.random_faults = " + (1 + random.nextInt(6)))
        .with("stage.timeout_ms = 300", "surface.timeout_ms = 300", "radio.timeout_ms = 300");
  }

  /** The simulator draws neither a relock nor a backlog by itself. */
  private static String radioFaults(SplittableRandom random) {
    List<String> scripts =
        List.of(
            "",
            "",
            Text.format(
                "{kind = 'radio_relock', at = %d, session = %d}",
                random.nextInt(1, 90), random.nextInt(4) == 0 ? 2 : 1),
            Text.format(
                "{kind = 'radio_backlog', at = %d, count = %d}",
                random.nextInt(1, 60), random.nextInt(2, 7)));
    return "sim.faults = [" + scripts.get(random.nextInt(scripts.size())) + "]";
  }

  /** As a power cut does. */
  static void tearAFile(Path folder, SplittableRandom random) throws IOException {
    List<Path> files;
    try (Stream<Path> all = Files.walk(folder)) {
      files = all.filter(Files::isRegularFile).sorted().toList();
    }
    Path victim =
        random.nextBoolean()
            ? folder.resolve("journal.jsonl")
            : files.get(random.nextInt(files.size()));
    try (RandomAccessFile file = new RandomAccessFile(victim.toFile(), "rw")) {
      file.setLength(Math.max(0, file.length() - 1 - random.nextInt(5000)));
    }
  }

  private void count(String name, int more) {
    counts.merge(name, more, Integer::sum);
  }

  static void deleteAll(Path folder) throws IOException {
    try (Stream<Path> all = Files.walk(folder)) {
      for (Path path : all.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(path);
      }
    }
  }
}
