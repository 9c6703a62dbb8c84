package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.campaign.instrument.BandError;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import dev.mislab.device.DeviceDescription;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.IqBlock;
import dev.mislab.model.Band;
import dev.mislab.model.Measurement;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.Notes;
import dev.mislab.model.signal.FlatnessSurvey;
import dev.mislab.model.signal.PhaseStability;
import dev.mislab.model.signal.PilotReceiver;
import dev.mislab.model.signal.Snapshot;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** A run folder as it stood when it was opened. It may be read while a campaign writes to it. */
public final class RunFolder {
  private final Path path;
  private final RunReader contents;
  private final History history;
  private final Tally tally;
  private volatile Optional<FlatnessSurvey> replayedFlatness = Optional.empty();

  private RunFolder(Path path) throws IOException {
    this.path = path;
    contents = new RunReader(path);
    history = contents.history;
    tally = newTally();
  }

  /** Reads the journal and a reader's gains. A radio's raw samples are not touched. */
  public static RunFolder open(Path path) throws IOException {
    return new RunFolder(path);
  }

  /** The same folder as it stands now. */
  public RunFolder reopened() {
    try {
      return open(path);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Path path() {
    return path;
  }

  /** Unique to this run, and the same in every copy of it. */
  public String id() {
    return history.manifest.path("id").asText();
  }

  /** The patterns and route as they were fixed when the run began. */
  public Plan plan() {
    return history.plan;
  }

  public Settings settings() {
    return plan().settings();
  }

  /** The settings as resolved when the run began. */
  public JsonNode firstSettings() {
    return history.manifest.path("settings");
  }

  /** The settings as resolved for the latest session. */
  public JsonNode latestSettings() {
    return sessions().isEmpty()
        ? firstSettings()
        : sessions().get(sessions().size() - 1).settings();
  }

  /**
   * The latest settings, with the options of {@code mislab measure} in place of what they replaced.
   */
  public JsonNode settingsUsed() {
    return plan()
        .codebook()
        .map(own -> own.settingsUsed(latestSettings(), plan().route()))
        .orElseGet(this::latestSettings);
  }

  public Notes notes() {
    return Notes.in(latestSettings());
  }

  /** What each device said of itself when the run began. */
  public Map<Role, DeviceDescription> devices() {
    return Manifest.devices(history.manifest.path("devices"));
  }

  /** Whether any device was simulated. */
  public boolean simulated() {
    return history.manifest.path("simulated").asBoolean();
  }

  public List<SessionRecord> sessions() {
    return List.copyOf(history.sessions);
  }

  /** The number that another session would have. */
  public int nextSession() {
    return sessions().stream().mapToInt(SessionRecord::number).max().orElse(0) + 1;
  }

  public List<Event> events() {
    return List.copyOf(history.events);
  }

  /** How often some work had to be done again. */
  public int retries() {
    return (int) events().stream().filter(event -> event.kind().isRecovery()).count();
  }

  /** The snapshots of the training slots that count, oldest first. */
  public List<StoredSnapshot> snapshots() {
    int slots = plan().schedule().slots();
    return allSnapshots().stream().filter(stored -> stored.slot() < slots).toList();
  }

  /** The same with those of the check slots. */
  public List<StoredSnapshot> allSnapshots() {
    return List.copyOf(history.snapshots.values());
  }

  /** The positions that have every slot, from 0, in the order of the route. */
  public List<Integer> completePositions() {
    return tally.completePositions();
  }

  public void requireCompletePosition() {
    if (completePositions().isEmpty()) {
      throw new InputException(
          path + " has no complete position yet; measure more with mislab resume");
    }
  }

  /** Whether the campaign ended early because the estimate was accurate enough. */
  public boolean targetMet() {
    List<SessionRecord> sessions = sessions();
    return !sessions.isEmpty()
        && sessions.get(sessions.size() - 1).outcome().equals(SessionRecord.TARGET_MET)
        && tally.count() == completePositions().size() * plan().patterns().slots();
  }

  /** Whether nothing is left to measure. */
  public boolean finished() {
    return completePositions().size() == plan().route().length || targetMet();
  }

  /** The tensors of the complete positions, in ascending order, at every frequency. */
  public Band band() {
    // A kill may have come before the journal heard of the table.
    boolean hasStates =
        history.files.containsKey(RunFiles.STATES) || Files.exists(path.resolve(RunFiles.STATES));
    return new Band(
        settings().gainShape().frequenciesHz(),
        measurements(IntStream.range(0, settings().points()).toArray()),
        hasStates
            ? ArrayFile.read(path.resolve(RunFiles.STATES)).states(plan().geometry().ms1().count())
            : Optional.empty());
  }

  /** The only measurement of {@link #band}, or the one in its middle. */
  public Measurement measurement() {
    return measurements(settings().points() / 2).get(0);
  }

  private List<Measurement> measurements(int... frequencies) {
    Assembly assembly = new Assembly(this, frequencies);
    allSnapshots().forEach(stored -> assembly.add(stored, stored.y(), stored.noiseVariances()));
    return assembly.measurements();
  }

  /** A radio's tensor, made afresh from the raw samples by this release's receiver. */
  public Measurement measurementFromRaw() throws IOException {
    if (!settings().usesPilots()) {
      throw new InputException(
          path + " holds gains as they were read, and no samples; leave out --from-raw");
    }
    Assembly assembly = new Assembly(this, 0);
    PilotReceiver receiver = settings().radio().newReceiver();
    FlatnessSurvey.Builder survey = new FlatnessSurvey.Builder();
    for (StoredSnapshot stored : allSnapshots()) {
      RawBlock raw = stored.raw();
      if (!raw.isKept()) {
        throw unusable(raw, "raw_share under [storage] did not keep them");
      }
      IqBlock iq =
          raw.load(path, settings())
              .orElseThrow(() -> unusable(raw, "they are damaged or missing"));
      Snapshot snapshot = receiver.replay(iq, raw.streamIndex(), raw.streamId());
      ComplexMatrix y = stored.corrected(snapshot.y());
      double noiseVariance = stored.corrected(snapshot.noiseVariance());
      assembly.add(stored, y, noiseVariance);
      if (tally.isComplete(stored.position()) && stored.slot() < plan().schedule().slots()) {
        survey.add(stored.position(), y, noiseVariance, stored.corrected(snapshot.flatness()));
      }
    }
    replayedFlatness = survey.build();
    return assembly.measurements().get(0);
  }

  /**
   * How flat the channel was at the complete positions: by the raw samples once {@link
   * #measurementFromRaw} has read them, and otherwise by the journal, if it says.
   */
  public Optional<FlatnessSurvey> flatness() {
    if (replayedFlatness.isPresent()) {
      return replayedFlatness;
    }
    FlatnessSurvey.Builder survey = new FlatnessSurvey.Builder();
    for (StoredSnapshot stored : fitted()) {
      stored
          .flatness()
          .ifPresent(own -> survey.add(stored.position(), stored.y(), stored.noiseVariance(), own));
    }
    return survey.build();
  }

  /**
   * The relative variance that the corrections of the channels' gains add to an estimate. Their
   * errors share the earlier snapshots' noise, so they are added as amplitudes.
   */
  public double gainError() {
    double amplitude =
        fitted().stream().mapToDouble(one -> Math.sqrt(one.gainError())).average().orElse(0);
    return amplitude * amplitude;
  }

  /** What must be said with any result from this run. It checks the raw files' checksums. */
  public List<Finding> findings() throws IOException {
    List<Finding> findings = new ArrayList<>();
    if (!finished()) {
      findings.add(
          Finding.warning(
              "run_unfinished",
              "the run is unfinished: the %s uses only its %s of %d; finish it with mislab resume",
              plan().codebook().isPresent() ? "result" : "estimate",
              Text.count(completePositions().size(), "complete position"),
              plan().route().length));
    }
    Inspection inspection = new Inspection(this);
    if (!inspection.damage().isEmpty()) {
      findings.add(
          Finding.warning(
              "run_damaged",
              "the run folder is damaged (%s); only journal records that pass their checksums are"
                  + " used; mislab verify lists the damage",
              inspection.damage().get(0)));
    }
    findings.addAll(journalFindings());
    return findings;
  }

  /** The same for Y itself, where no fit will say how much its echoes matter. */
  public List<Finding> findingsOfY() throws IOException {
    List<Finding> findings = findings();
    boolean free = PhaseStability.isRandomIn(findings);
    flatness()
        .flatMap(survey -> BandError.warning(survey, plan()))
        .map(warning -> free ? BandError.withLeakage(warning) : warning)
        .ifPresent(findings::add);
    return findings;
  }

  /** The findings that the journal alone gives, which also hold while the run goes on. */
  public List<Finding> journalFindings() {
    List<Finding> findings = new ArrayList<>(plan().fileWarnings());
    long stale = events().stream().filter(event -> event.kind() == Event.Kind.STALE).count();
    if (stale > 0) {
      findings.add(
          Finding.warning(
              "stale_samples",
              (settings().usesPilots()
                      ? "%d captures held stale samples, of the pattern before, and were taken again; others may have caught MS1 half switched. Either the capture service queues samples"
                      : "%d readings showed some of the pattern before, and were taken again; slighter cases may have passed. Either the receiver answers before a new sweep has ended,")
                  + " or settle_ms under [surface] is too short; mislab check tells which",
              stale));
    }
    if (lostStepsPartlyUnchecked()) {
      findings.add(
          Finding.warning(
              "lost_steps_unchecked",
              "rehome_at_end does not cover the whole run: steps lost before a break, or before the"
                  + " stage was homed again, are unchecked"));
    }
    history.streamChanges.finding().ifPresent(findings::add);
    events().stream()
        .flatMap(event -> event.finding().stream())
        .distinct()
        .sorted(Comparator.comparing(Finding::severity).reversed())
        .forEach(findings::add);
    return findings;
  }

  /** Whether the journal holds a checksum of a file, and the file still matches it. */
  public boolean vouchesFor(String name) throws IOException {
    Journal.FileSum sum = history.files.get(name);
    return sum != null && sum.mismatch(path.resolve(name)).isEmpty();
  }

  /** Whether the stored result is intact, and newer than every snapshot. */
  public boolean hasCurrentResult() throws IOException {
    return vouchesFor(RunFiles.RESULT_ARRAYS) && vouchesFor(RunFiles.RESULT_SUMMARY);
  }

  RunReader contents() {
    return contents;
  }

  public Tally newTally() {
    Tally fresh = new Tally(plan());
    allSnapshots().forEach(snapshot -> fresh.set(snapshot.position(), snapshot.slot(), true));
    return fresh;
  }

  /** The training snapshots of the complete positions. */
  public List<StoredSnapshot> fitted() {
    return snapshots().stream().filter(stored -> tally.isComplete(stored.position())).toList();
  }

  /** Homing wipes the step count, so a check at the end sees only what came after the last one. */
  private boolean lostStepsPartlyUnchecked() {
    boolean wanted = latestSettings().path("stage").path("rehome_at_end").asBoolean();
    boolean unbroken = sessions().size() == 1 && sessions().get(0).endedNormally();
    boolean rehomed =
        events().stream()
            .anyMatch(e -> e.kind() == Event.Kind.RECONNECT && Role.STAGE.key().equals(e.device()));
    return wanted && plan().geometry().hasMs2() && finished() && (rehomed || !unbroken);
  }

  private InputException unusable(RawBlock raw, String reason) {
    return InputException.of(
        "%s: the raw samples of position %d, slot %d cannot be used: %s. Leave out --from-raw"
            + " to use the matrices in the journal",
        path.resolve(RunFiles.data(raw.recording())), raw.position() + 1, raw.slot() + 1, reason);
  }
}
