package dev.mislab.results;

import dev.mislab.base.InputException;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.estimate.Score;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Band;
import dev.mislab.model.arrays.ArrayFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** The channels of a simulated bench, against which any estimate can be scored. */
public final class TrueChannels {
  /** An export holds the arrays of {@code truth.npz} under names that begin so. */
  static final String EXPORTED = "true_";

  /** One frequency of an estimate. D has a row for each of the positions, from 0. */
  private record Guess(
      double hz, ComplexMatrix cascade, Optional<ComplexMatrix> d, int[] positions) {}

  private final ArrayFile file;
  private final String prefix;

  /** Reads {@code truth.npz}, the run folder around it, or an export of that. */
  public TrueChannels(Path path) {
    Path arrays = Files.isDirectory(path) ? path.resolve(RunFiles.TRUTH) : path;
    if (Files.exists(path) && (!Files.exists(arrays) || !isIn(arrays))) {
      throw new InputException(
          path
              + " holds no truth; give the folder of a run with a simulated receiver, its truth.npz, or its export");
    }
    file = ArrayFile.read(arrays);
    prefix = file.has(EXPORTED + "cascade") ? EXPORTED : "";
  }

  /** Whether a file has a truth. A result has a cascade too, but that is an estimate. */
  public static boolean isIn(Path path) {
    ArrayFile file = ArrayFile.read(path);
    return file.has(EXPORTED + "cascade") || (file.has("cascade") && !SavedResult.isIn(file));
  }

  /** The errors at the worst frequency. With {@code anyPhase}, one common phase is no error. */
  Analysis.Errors score(SavedResult result, boolean anyPhase) {
    return score(
        result.each().stream()
            .map(
                one ->
                    new Guess(
                        one.carrierHz().orElse(0),
                        one.cascade(),
                        Optional.of(one.model().d()),
                        one.positions()))
            .toList(),
        anyPhase);
  }

  /** The same for a file with {@code cascade} and perhaps {@code D}, without which D's is NaN. */
  public Analysis.Errors score(ArrayFile own, boolean anyPhase) {
    List<ArrayFile> parts = own.byFrequency(List.of("cascade", "D"));
    double[] hz =
        parts.isEmpty() ? new double[] {own.positive("carrier_hz").orElse(0)} : own.frequenciesHz();
    if (hz[0] == 0 && file.frequenciesHz().length > 0) {
      throw new InputException(
          "the truth has an axis of frequencies; save frequencies_hz beside the cascade, or carrier_hz for one of them");
    }
    List<Guess> guesses = new ArrayList<>();
    for (ArrayFile part : parts.isEmpty() ? List.of(own) : parts) {
      Optional<ComplexMatrix> d = own.has("D") ? Optional.of(part.matrix("D")) : Optional.empty();
      int[] positions =
          own.positions(IntStream.range(0, d.map(ComplexMatrix::rows).orElse(0)).toArray());
      guesses.add(new Guess(hz[guesses.size()], part.matrix("cascade"), d, positions));
    }
    return score(guesses, anyPhase);
  }

  private Analysis.Errors score(List<Guess> guesses, boolean anyPhase) {
    List<ArrayFile> parts = file.byFrequency(List.of(prefix + "D", prefix + "cascade"));
    double cascadeDb = Double.NEGATIVE_INFINITY;
    double dDb = Double.NEGATIVE_INFINITY;
    for (Guess guess : guesses) {
      ArrayFile truth =
          parts.isEmpty() ? file : parts.get(Band.nearest(file.frequenciesHz(), guess.hz));
      ComplexMatrix cascade = alike("cascade", guess.cascade, truth.matrix(prefix + "cascade"));
      cascadeDb =
          Math.max(
              cascadeDb,
              anyPhase
                  ? Score.nmseDbAtAnyPhase(guess.cascade, cascade)
                  : Score.nmseDb(guess.cascade, cascade));
      dDb =
          Math.max(
              dDb,
              guess
                  .d
                  .map(d -> Score.nmseDb(d, alike("D", d, rowsOfD(truth, guess.positions))))
                  .orElse(Double.NaN));
    }
    return new Analysis.Errors(cascadeDb, dDb);
  }

  private ComplexMatrix rowsOfD(ArrayFile truth, int[] positions) {
    ComplexMatrix d = truth.matrix(prefix + "D");
    if (Arrays.stream(positions).anyMatch(u -> u < 0 || u >= d.rows())) {
      throw new InputException("the truth's D has only the positions from 1 to " + d.rows());
    }
    return d.selectRows(positions);
  }

  private static ComplexMatrix alike(String name, ComplexMatrix own, ComplexMatrix truth) {
    if (own.rows() != truth.rows() || own.columns() != truth.columns()) {
      throw InputException.of(
          "%s is %d x %d, but the truth's is %d x %d, with one column for each element of MS1",
          name, own.rows(), own.columns(), truth.rows(), truth.columns());
    }
    return truth;
  }
}
