package dev.mislab.campaign.store;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Every checksum of a run folder, checked. */
public final class Inspection {
  private static final int SLOTS_LISTED = 8;

  private final List<String> damage = new ArrayList<>();
  private final List<Finding> notes = new ArrayList<>();

  /** The snapshots whose raw samples are lost, by recording. */
  final Map<String, List<StoredSnapshot>> spoiled = new LinkedHashMap<>();

  /** The files that no longer match their checksums in the journal. */
  final List<String> unsound = new ArrayList<>();

  private final RunFolder run;

  public Inspection(RunFolder run) throws IOException {
    this.run = run;
    checkJournal();
    checkFiles();
    checkSnapshots();
  }

  /** One line for each thing that is wrong, beginning with the file's name. */
  public List<String> damage() {
    return List.copyOf(damage);
  }

  /** What is unchecked or incomplete without being damaged. */
  public List<Finding> notes() {
    return List.copyOf(notes);
  }

  /** Whether a recording was closed properly and is as it was then. */
  boolean isSealed(String recording) {
    return RunFiles.of(recording).stream()
        .allMatch(
            name -> run.contents().history.files.containsKey(name) && !unsound.contains(name));
  }

  private void checkJournal() {
    Journal.Scan scan = run.contents().scan;
    scan.damage().forEach(line -> damage.add(RunFiles.JOURNAL + ": " + line));
    if (scan.tornBytes() > 0) {
      damage.add(
          Text.format(
              "%s: its last %d bytes are not a sound record", RunFiles.JOURNAL, scan.tornBytes()));
    }
    switch (run.contents().manifestFile) {
      case UNREADABLE -> damage.add(RunFiles.MANIFEST + ": is missing or unreadable");
      case EDITED -> damage.add(RunFiles.MANIFEST + ": differs from the journal's copy");
      case UNCHECKED -> damage.add(RunFiles.JOURNAL + ": its copy of run.json is lost");
      case SOUND -> {}
    }
  }

  private void checkFiles() throws IOException {
    Map<String, Journal.FileSum> files = run.contents().history.files;
    for (Map.Entry<String, Journal.FileSum> file : files.entrySet()) {
      String name = file.getKey();
      Optional<String> how = file.getValue().mismatch(run.path().resolve(name));
      if (how.isPresent()) {
        unsound.add(name);
        damage.add(Text.printable(name) + ": " + how.get());
      }
    }
    for (String recording : RunFiles.recordings(run.path())) {
      if (!files.keySet().containsAll(RunFiles.of(recording))) {
        notes.add(
            Finding.warning(
                "recording_open",
                RunFiles.data(recording) + ": is still being written, or was cut short"));
      }
    }
  }

  private void checkSnapshots() throws IOException {
    List<StoredSnapshot> damaged = new ArrayList<>(run.contents().history.lost);
    for (StoredSnapshot snapshot : run.allSnapshots()) {
      if (run.settings().usesPilots() && !snapshot.raw().isIntact(run.path(), run.settings())) {
        damaged.add(snapshot);
      }
    }
    damaged.forEach(
        one -> spoiled.computeIfAbsent(one.raw().recording(), name -> new ArrayList<>()).add(one));
    spoiled.forEach(
        (recording, snapshots) ->
            damage.add(
                Text.format(
                    "%s: the samples of position %d, %s are damaged",
                    RunFiles.data(recording), snapshots.get(0).position() + 1, slots(snapshots))));
  }

  private static String slots(List<StoredSnapshot> snapshots) {
    List<String> slots = snapshots.stream().map(one -> String.valueOf(one.slot() + 1)).toList();
    return (slots.size() == 1 ? "slot " : "slots ") + Text.some(slots, SLOTS_LISTED);
  }
}
