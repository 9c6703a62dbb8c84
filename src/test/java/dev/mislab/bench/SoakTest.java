package dev.mislab.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Seeds;
import dev.mislab.base.StoppedException;
import dev.mislab.campaign.Inspection;
import dev.mislab.campaign.RunFiles;
import dev.mislab.campaign.RunFolder;
import dev.mislab.device.DeviceException;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Campaigns with random faults, stops and torn files. {@code -Dsoak=500} runs the whole. */
class SoakTest {
  private static final int MOST_SESSIONS = 4;

  private final Map<String, Integer> counts = new TreeMap<>();

  @Test
  @Timeout(7200)
  void everyCampaignCompletesWithNoWrongSnapshot(@TempDir Path temp) throws IOException {
    List<String> findings = new ArrayList<>();
    int first = Integer.getInteger("soak.from", 1);
    for (int seed = first; seed < first + Integer.getInteger("soak", 10); seed++) {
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

  private List<String> soak(int seed, Path folder) throws IOException {
    SplittableRandom random = Seeds.stream(seed, "soak");
    CampaignText campaign = campaign(seed, random);
    Audit audit = new Audit();
    List<String> endings = new ArrayList<>();
    int stopAt = random.nextInt(5) == 0 ? 1 + random.nextInt(50) : Integer.MAX_VALUE;
    while (!attempt(Sessions.stoppingAt(stopAt, campaign, audit.wiring()), folder, endings)) {
      if (endings.size() >= MOST_SESSIONS) {
        return List.of("never completed: " + endings);
      }
      if (!RunFiles.holdsRun(folder)) {
        count("refused at the start, and run again once mended", 1);
        campaign = campaign.with("sim.random_faults = 0");
      } else if (random.nextBoolean() && endings.size() == 1) {
        // Only once: a journal torn back to its start replays the first session's faults.
        tearAFile(folder, random);
      }
      stopAt = Integer.MAX_VALUE;
    }
    RunFolder run = RunFolder.open(folder);
    count("campaigns", 1);
    count(endings.isEmpty() ? "completed at once" : "completed later", 1);
    count("snapshots", run.snapshots().size());
    count("retries", run.retries());
    count("faults", audit.faults.size());
    audit.faults.forEach(fault -> count("fault " + fault.key(), 1));
    List<String> findings = new ArrayList<>(audit.findings(run));
    findings.addAll(Inspection.of(run).damage());
    return findings.stream().map(finding -> finding + " after " + audit.faults).toList();
  }

  private boolean attempt(Session session, Path folder, List<String> endings) throws IOException {
    try {
      if (RunFiles.holdsRun(folder)) {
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

  private static CampaignText campaign(int seed, SplittableRandom random) {
    List<String> stages =
        List.of(
            "stage.driver = 'grbl'",
            "sim.stage_firmware = 'grblhal'",
            "stage.home = false",
            "stage.driver = 'zaber'");
    return CampaignText.small()
        .with("seed = " + seed, "surface.ms1 = '3x4'", "training.slots = 13")
        .with(random.nextBoolean() ? "radio.rx = 8" : "radio.rx = 3")
        .with(stages.get(random.nextInt(stages.size())))
        .with("sim.random_faults = " + (1 + random.nextInt(6)))
        .with("stage.timeout_ms = 300", "surface.timeout_ms = 300", "radio.timeout_ms = 300");
  }

  /** As a power cut does. */
  private void tearAFile(Path folder, SplittableRandom random) throws IOException {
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
    count("files torn", 1);
  }

  private void count(String name, int more) {
    counts.merge(name, more, Integer::sum);
  }

  private static void deleteAll(Path folder) throws IOException {
    try (Stream<Path> all = Files.walk(folder)) {
      for (Path path : all.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(path);
      }
    }
  }
}
