package dev.mislab.campaign.store;

import dev.mislab.base.AtomicFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The names in a run folder. */
public final class RunFiles {
  public static final String LOG = "mislab.log";
  public static final String RESULT_ARRAYS = "result.npz";
  public static final String RESULT_SUMMARY = "result.json";
  public static final String TRUTH = "truth.npz";
  public static final String STATES = "states.npz";
  public static final String REPORT = "report.html";
  static final String MANIFEST = "run.json";
  static final String JOURNAL = "journal.jsonl";
  static final String TORN_TAILS = "journal.torn";
  static final String LOCK = ".lock";
  static final String RAW = "raw";
  private static final String SAMPLES_SUFFIX = ".sigmf-data";
  private static final String GAINS_SUFFIX = ".cf32";
  private static final Pattern RAW_FILE =
      Pattern.compile(RawBlock.RECORDING_NAME + "\\.(sigmf-data|sigmf-meta|cf32)");

  private RunFiles() {}

  /** Whether a campaign has begun in a folder. */
  public static boolean holdsRun(Path folder) {
    return Files.exists(folder.resolve(MANIFEST)) || Files.exists(folder.resolve(JOURNAL));
  }

  /** Whether a file is one that a file manager, or a start which came to nothing, may leave. */
  public static boolean isLeftover(Path file) {
    return file.endsWith(LOCK) || AtomicFile.isLitter(file);
  }

  /** Whether a file is one that a campaign wrote, and that {@code verify} checks. */
  public static boolean belongsToRun(Path file) {
    Path folder = file.toAbsolutePath().normalize().getParent();
    if (folder == null || !Files.exists(file)) {
      return false;
    }
    return folder.endsWith(RAW)
        ? holdsRun(folder.resolve(".."))
        : holdsRun(folder)
            && Stream.of(MANIFEST, JOURNAL, TRUTH, STATES, RESULT_ARRAYS, RESULT_SUMMARY, LOG)
                .anyMatch(file::endsWith);
  }

  static String data(String recording) {
    return RAW + "/" + recording + (holdsGains(recording) ? GAINS_SUFFIX : SAMPLES_SUFFIX);
  }

  /** Whether a recording holds a reader's gains, and not a radio's samples. */
  static boolean holdsGains(String recording) {
    return recording.startsWith("g");
  }

  /** The files of a finished recording. */
  static List<String> of(String recording) {
    return holdsGains(recording)
        ? List.of(data(recording))
        : List.of(data(recording), meta(recording));
  }

  static String meta(String recording) {
    return RAW + "/" + recording + ".sigmf-meta";
  }

  /** The names of the recordings that have a data file. */
  static List<String> recordings(Path folder) throws IOException {
    return AtomicFile.named(folder.resolve(RAW), RAW_FILE).stream()
        .map(file -> String.valueOf(file.getFileName()))
        .filter(name -> name.endsWith(SAMPLES_SUFFIX) || name.endsWith(GAINS_SUFFIX))
        .map(name -> name.substring(0, name.indexOf('.')))
        .toList();
  }

  /** Deletes what an earlier run wrote, and nothing else. */
  static void deleteRun(Path folder) throws IOException {
    for (String name :
        List.of(
            RESULT_ARRAYS,
            RESULT_SUMMARY,
            REPORT,
            TRUTH,
            STATES,
            JOURNAL,
            MANIFEST,
            TORN_TAILS,
            LOG)) {
      Files.deleteIfExists(folder.resolve(name));
    }
    for (Path file : AtomicFile.named(folder.resolve(RAW), RAW_FILE)) {
      Files.delete(file);
    }
  }
}
