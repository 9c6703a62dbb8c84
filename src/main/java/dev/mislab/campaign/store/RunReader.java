package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Limits;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Loads a run from its journal and {@code run.json}. Each holds the manifest, in case one tears.
 */
final class RunReader {
  /** How {@code run.json} compares with the journal's checksummed copy. */
  enum ManifestFile {
    SOUND,
    UNREADABLE,
    EDITED,
    /** The journal has lost its copy, so the file is taken on trust. */
    UNCHECKED
  }

  final History history;
  final ManifestFile manifestFile;
  final Journal.Scan scan;

  private final Path folder;
  private final Optional<JsonNode> onDisk;
  private @Nullable History begun;
  private boolean journalHasManifest;

  RunReader(Path folder) throws IOException {
    if (!RunFiles.holdsRun(folder)) {
      throw new InputException(
          folder
              + (Files.exists(folder) ? " holds no run" : " does not exist")
              + "; give the folder that mislab run wrote with --out");
    }
    this.folder = folder;
    onDisk = readManifestFile(folder.resolve(RunFiles.MANIFEST));
    try {
      scan = Journal.read(folder.resolve(RunFiles.JOURNAL), this::apply);
      history = begin(onDisk);
      history.loadGains(folder);
      manifestFile = judge(history);
    } catch (IllegalArgumentException | DateTimeException | IndexOutOfBoundsException e) {
      throw new InputException(
          folder + " holds records that mislab did not write; restore it from a copy", e);
    }
  }

  private void apply(JsonNode record) {
    if (record.path("type").asText().equals("run")) {
      JsonNode manifest = record.path("manifest");
      journalHasManifest |= begin(Optional.of(manifest)).manifest.equals(manifest);
    } else {
      begin(onDisk).apply(record);
    }
  }

  private History begin(Optional<JsonNode> source) {
    if (begun == null) {
      JsonNode manifest =
          source.orElseThrow(
              () ->
                  new InputException(
                      folder
                          + " has neither a readable run.json nor the journal's copy of it; restore"
                          + " them from a backup, or start again with mislab run --force"));
      begun = new History(manifest, Manifest.plan(manifest, folder));
    }
    return begun;
  }

  private ManifestFile judge(History run) {
    if (onDisk.isEmpty()) {
      return ManifestFile.UNREADABLE;
    }
    if (!journalHasManifest) {
      return ManifestFile.UNCHECKED;
    }
    if (onDisk.get().equals(run.manifest)) {
      return ManifestFile.SOUND;
    }
    Manifest.requireKnownFormat(onDisk.get(), folder);
    return ManifestFile.EDITED;
  }

  private static Optional<JsonNode> readManifestFile(Path file) {
    try {
      return Files.size(file) > Limits.TEXT_FILE_BYTES
          ? Optional.empty()
          : Optional.of(Json.parse(Files.readAllBytes(file))).filter(JsonNode::isObject);
    } catch (IOException e) {
      return Optional.empty();
    }
  }
}
