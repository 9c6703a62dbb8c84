package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;

/** The state of a run that its journal's records add up to. */
final class History {
  final JsonNode manifest;
  final Plan plan;
  final List<SessionRecord> sessions = new ArrayList<>();
  final List<Event> events = new ArrayList<>();
  final Map<String, Journal.FileSum> files = new TreeMap<>();

  /** The snapshots that count, oldest first. */
  final Map<Long, StoredSnapshot> snapshots = new LinkedHashMap<>();

  final StreamChanges streamChanges = new StreamChanges();

  /** Those that would count, but whose gains are damaged or missing. */
  final List<StoredSnapshot> lost = new ArrayList<>();

  /** A reader's noise by frequency, as last estimated in this session and at these gains. */
  private AtomicReference<double[]> noise = new AtomicReference<>(new double[0]);

  History(JsonNode manifest, Plan plan) {
    this.manifest = manifest;
    this.plan = plan;
  }

  /** A reader's gains are in the recordings alone, so a snapshot counts only if those have them. */
  void loadGains(Path folder) throws IOException {
    if (!plan.settings().usesPilots()) {
      for (StoredSnapshot snapshot : List.copyOf(snapshots.values())) {
        if (!snapshot.loadGains(folder)) {
          lost.add(snapshot);
          snapshots.remove(key(snapshot.position(), snapshot.slot()));
        }
      }
    }
  }

  /** Records of an unknown type are passed over, so that a later release may add some. */
  void apply(JsonNode record) {
    switch (record.path("type").asText()) {
      case "session" -> {
        sessions.add(SessionRecord.read(record));
        noise = new AtomicReference<>(new double[0]);
      }
      case "correction" -> noise = new AtomicReference<>(new double[0]);
      case "noise" ->
          noise.set(
              record.path("variances").valueStream().mapToDouble(JsonNode::asDouble).toArray());
      case "snapshot" -> add(new StoredSnapshot(record, plan.settings(), noise));
      case "discard" -> discard(record);
      case "left", "end" -> updateSession(record);
      case "event" -> add(event(record));
      case "file" -> files.put(record.path("name").asText(), Journal.FileSum.read(record));
      case "disown" -> files.remove(record.path("name").asText());
      default -> {}
    }
  }

  private void add(Event event) {
    events.add(event);
    streamChanges.add(event);
  }

  private void add(StoredSnapshot snapshot) {
    streamChanges.add(snapshot.raw().streamId(), snapshots.isEmpty());
    long key = key(snapshot.position(), snapshot.slot());
    snapshots.remove(key);
    snapshots.put(key, snapshot);
    // A result from before this snapshot is out of date.
    files.remove(RunFiles.RESULT_ARRAYS);
    files.remove(RunFiles.RESULT_SUMMARY);
  }

  private void discard(JsonNode record) {
    int position = record.path("position").asInt() - 1;
    record.path("slots").forEach(slot -> snapshots.remove(key(position, slot.asInt() - 1)));
  }

  private void updateSession(JsonNode record) {
    int last = sessions.size() - 1;
    if (last >= 0) {
      sessions.set(last, sessions.get(last).updatedBy(record));
    }
  }

  private static Event event(JsonNode record) {
    Event.Kind kind =
        Arrays.stream(Event.Kind.values())
            .filter(known -> known.key().equals(record.path("kind").asText()))
            .findFirst()
            .orElse(Event.Kind.NOTE);
    return new Event(
        Instant.parse(record.path("time").asText()),
        kind,
        record.path("device").asText(null),
        record.path("code").asText(null),
        record.path("message").asText(),
        record.path("position").asInt(0) - 1);
  }

  private static long key(int position, int slot) {
    return ((long) position << Integer.SIZE) + slot;
  }

  /**
   * Finds restarts of the radio that no continuity check followed, in the journals of releases that
   * made none. Those have no codes, so a check is known by its place: it leaves a warning, or a
   * note about no device, between the last snapshot of one stream and the first of the next.
   */
  static final class StreamChanges {
    private String streamId = "";
    private boolean checked;
    private int unchecked;
    private boolean anyStreamLasted;
    private boolean warnedOfRadio;

    void add(Event event) {
      checked |=
          (event.kind() == Event.Kind.NOTE && event.device() == null)
              || event.finding().isPresent();
      warnedOfRadio |= event.finding().isPresent() && Role.RADIO.key().equals(event.device());
    }

    void add(String snapshotStreamId, boolean first) {
      if (snapshotStreamId.equals(streamId)) {
        anyStreamLasted = true;
      } else if (!first && !checked) {
        unchecked++;
      }
      streamId = snapshotStreamId;
      checked = false;
    }

    Optional<Finding> finding() {
      // A radio that begins a stream with every capture has its own warning in the journal.
      if (unchecked == 0 || (warnedOfRadio && !anyStreamLasted)) {
        return Optional.empty();
      }
      return Optional.of(
          Finding.warning(
              "unchecked_restart",
              "the radio's stream changed %s, and nothing checked that the channels kept their"
                  + " gain and phase; if the radio relocked, the parts of this run disagree, so measure again",
              Text.count(unchecked, "time")));
    }
  }
}
