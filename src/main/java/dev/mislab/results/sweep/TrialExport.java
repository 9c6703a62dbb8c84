package dev.mislab.results.sweep;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.AtomicFile;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.sim.scene.Truth;
import dev.mislab.model.Measurement;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.results.sweep.Sweep.Point;
import dev.mislab.results.sweep.SweepResult.Row;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Keeps each trial's data and truth in a file, so that another estimator can be scored on the same
 * tensors. The files take their place only once the sweep is complete.
 */
public final class TrialExport implements AutoCloseable {
  private static final String FOLDER = "trials";
  private static final String SCORES = "trials.csv";
  private static final Pattern OWN_FILE =
      Pattern.compile("s\\d+-snr[-.\\d]+-trial\\d+\\.(npz|mat)");
  private static final int BYTES_PER_ENTRY = 16;

  /** The kinds of array file. */
  public enum Format {
    NPZ,
    MAT
  }

  private record Scored(int trial, Row row) {}

  private final Path folder;
  private final Path partial;
  private final Format format;
  private final int digits;
  private final List<Scored> scores = new ArrayList<>();
  private boolean closed;

  /** Refuses an export for which the disk has no room. */
  public TrialExport(Path folder, Format format, Sweep sweep) throws IOException {
    this.folder = folder;
    this.format = format;
    partial = folder.resolve("." + FOLDER + ".partial");
    digits = Math.max(4, String.valueOf(sweep.setup().trials()).length());
    removeFrom(partial);
    double needed = BYTES_PER_ENTRY * sweep.entries();
    long free = Files.getFileStore(folder).getUsableSpace();
    if (needed > free) {
      throw InputException.of(
          "the trials need %.1f GB, but %s has %.1f GB free; use fewer trials or shorter lists, or another --out",
          needed / 1e9, folder, free / 1e9);
    }
    Files.createDirectories(partial);
  }

  /** Removes an earlier sweep's trials, which must not pass for those of new tables. */
  public static void removeEarlier(Path folder) throws IOException {
    removeFrom(folder.resolve(FOLDER));
    Files.deleteIfExists(folder.resolve(SCORES));
  }

  /** The rows are the fits to this measurement. Any thread may call it. */
  synchronized void add(int trial, Measurement measurement, Truth truth, List<Row> rows) {
    if (closed) {
      return;
    }
    Point point = rows.get(0).point();
    NamedArrays arrays =
        MeasurementFile.of(measurement, true)
            .arrays()
            .put("true_G", truth.g())
            .put("true_H", truth.h())
            .put("true_D", truth.d())
            .put("true_cascade", truth.cascade())
            .put("true_theta", truth.theta())
            .put("trial", trial + 1)
            .put("snr_db", point.snrDb());
    try {
      ArrayFile.write(partial.resolve(fileName(trial, point)), arrays);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    rows.forEach(row -> scores.add(new Scored(trial, row)));
  }

  /** Puts the files in their folder, and lists them with mislab's own score for each. */
  public synchronized void finish() throws IOException {
    Path target = Files.createDirectories(folder.resolve(FOLDER));
    for (Path file : AtomicFile.named(partial, OWN_FILE)) {
      AtomicFile.move(file, target.resolve(file.getFileName()));
    }
    SweepResult.writeCsv(
        folder.resolve(SCORES),
        scores.stream()
            .sorted(
                Comparator.<Scored>comparingInt(score -> score.row.point().slots())
                    .thenComparingDouble(score -> score.row.point().snrDb())
                    .thenComparingInt(Scored::trial))
            .map(this::line)
            .toList());
  }

  /** Removes what an unfinished sweep has written. */
  @Override
  public synchronized void close() throws IOException {
    closed = true;
    removeFrom(partial);
  }

  private ObjectNode line(Scored score) {
    ObjectNode line =
        Json.object()
            .put("file", FOLDER + "/" + fileName(score.trial, score.row.point()))
            .put("trial", score.trial + 1);
    line.setAll(score.row.toJson().remove(List.of("median_fit_ms", "untrusted_trials")));
    return line.put("trustworthy", score.row.untrustedTrials() == 0);
  }

  private String fileName(int trial, Point point) {
    // Every digit of the SNR, so that no two points share a name.
    String snr = Text.plain(point.snrDb());
    String name = Text.format("s%d-snr%s-trial%0" + digits + "d", point.slots(), snr, trial + 1);
    return name + "." + Text.lower(format.name());
  }

  /** Leaves a user's own files, and then the folder too. */
  private static void removeFrom(Path trials) throws IOException {
    if (!Files.isDirectory(trials)) {
      return;
    }
    for (Path file : AtomicFile.named(trials, OWN_FILE)) {
      Files.delete(file);
    }
    try (Stream<Path> rest = Files.list(trials)) {
      if (rest.findAny().isPresent()) {
        return;
      }
    }
    Files.delete(trials);
  }
}
