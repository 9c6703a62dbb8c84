package dev.mislab.campaign.store;

import dev.mislab.base.AtomicFile;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.store.RawBlock.Samples;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** Makes a locked run folder fit to continue after a kill, a power cut or a full disk. */
public final class Repair {
  private Repair() {}

  /** Repairs what is torn, withdraws snapshots whose samples are lost, and opens the journal. */
  public static RunWriter reopen(RunFolder run) throws IOException {
    RunReader contents = run.contents();
    if (contents.manifestFile == RunReader.ManifestFile.EDITED) {
      throw new InputException(
          run.path().resolve(RunFiles.MANIFEST)
              + " was edited. Delete it, and resume restores it from the journal; give new"
              + " addresses or time-outs with --campaign FILE");
    }
    Inspection inspection = new Inspection(run);
    keepTornTail(run);
    RunWriter writer = RunWriter.append(run);
    try {
      if (contents.manifestFile == RunReader.ManifestFile.UNCHECKED) {
        writer.manifest(contents.history.manifest);
      } else if (contents.manifestFile == RunReader.ManifestFile.UNREADABLE) {
        AtomicFile.write(
            run.path().resolve(RunFiles.MANIFEST), Json.pretty(contents.history.manifest));
      }
      for (String damage : inspection.damage()) {
        writer.event(Event.of(Event.Kind.NOTE, "found on resuming: " + damage));
      }
      Set<String> recordings = new TreeSet<>(RunFiles.recordings(run.path()));
      // The journal may know of some that the disk has lost.
      recordings.addAll(inspection.spoiled.keySet());
      run.allSnapshots().forEach(snapshot -> recordings.add(snapshot.raw().recording()));
      for (String recording : recordings) {
        if (!inspection.isSealed(recording) || inspection.spoiled.containsKey(recording)) {
          reseal(run, writer, recording, inspection.spoiled.getOrDefault(recording, List.of()));
        }
      }
      for (String name : List.of(RunFiles.RESULT_ARRAYS, RunFiles.RESULT_SUMMARY, RunFiles.TRUTH)) {
        if (inspection.unsound.contains(name)) {
          writer.disown(name);
        }
      }
      return writer;
    } catch (IOException | RuntimeException e) {
      writer.close();
      throw e;
    }
  }

  private static void keepTornTail(RunFolder run) throws IOException {
    Journal.Scan scan = run.contents().scan;
    if (scan.tornBytes() > 0) {
      try (InputStream in = Files.newInputStream(run.path().resolve(RunFiles.JOURNAL));
          OutputStream out =
              Files.newOutputStream(
                  run.path().resolve(RunFiles.TORN_TAILS),
                  StandardOpenOption.CREATE,
                  StandardOpenOption.APPEND)) {
        in.skipNBytes(scan.soundBytes());
        in.transferTo(out);
        out.write('\n');
      }
    }
  }

  private static void reseal(
      RunFolder run, RunWriter writer, String recording, List<StoredSnapshot> spoiled)
      throws IOException {
    if (!spoiled.isEmpty()) {
      writer.withdraw(
          spoiled.get(0).position(),
          spoiled.stream().map(StoredSnapshot::slot).toList(),
          Text.format("their samples in %s are damaged", RunFiles.data(recording)));
    }
    // SigMF readers refuse a file that ends in part of a sample.
    Path data = run.path().resolve(RunFiles.data(recording));
    long stepBytes = Samples.stepBytes(run.settings());
    long bytes = Files.exists(data) ? Files.size(data) : 0;
    try (AppendFile trimmed = new AppendFile(data, bytes - bytes % stepBytes)) {
      trimmed.sync();
    }
    writer.seal(
        recording,
        run.allSnapshots().stream()
            .filter(kept -> kept.raw().recording().equals(recording) && !spoiled.contains(kept))
            .map(StoredSnapshot::raw)
            .toList());
  }
}
