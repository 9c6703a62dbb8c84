package dev.mislab.estimate;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.estimate.model.NormalMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.Measurement;
import java.util.Optional;

/** About how large a heap a fit needs, with its data, so that a lack is told before the work. */
public record FitMemory(long bytes) {
  private static final double COMPLEX_BYTES = 16;
  private static final double PROGRAM_BYTES = 30e6;

  // How many arrays of each size a fit holds at once. LargeSurfaceBenchmark checks the sum.
  private static final double COPIES_OF_Y = 8;
  private static final double COPIES_OF_C = 4;
  private static final double GRAMS_OF_C = 2;
  private static final double NORMAL_MATRICES = 8;
  private static final double INFORMATION_MATRICES = 4;
  private static final double WAVES = 6;
  private static final double CONTRACTIONS = 3;

  /** A heap that is only just large enough spends its time collecting garbage. */
  private static final double ROOM_TO_WORK = 1.5;

  public static FitMemory of(Measurement measurement) {
    Tensor y = measurement.y();
    return of(
        measurement.geometry().ms1().count(),
        y.rx(),
        y.tx(),
        y.slots(),
        y.positions(),
        !measurement.patterns().isShared());
  }

  public static FitMemory of(
      int elements, int rx, int tx, int slots, int positions, boolean varied) {
    double pairs = (double) rx * tx;
    double sets = varied ? positions : 1;
    int unknowns = (rx + tx) * elements;
    double kept =
        NormalMatrix.isAffordable(rx, tx, elements, unknowns) ? Math.min(rx, tx) * elements : 0;
    // The information of a fit with phases is dense, and they are only searched for with `vary`.
    double dense =
        (varied || positions == 1) && NormalMatrix.isAffordableWithPhases(unknowns)
            ? unknowns
            : kept;
    double information = 2 * kept * (unknowns - kept) + INFORMATION_MATRICES * dense * dense;
    double entries =
        pairs * positions * (COPIES_OF_Y * slots + CONTRACTIONS * elements)
            + sets * elements * (COPIES_OF_C * slots + GRAMS_OF_C * elements)
            + Math.max(
                NORMAL_MATRICES * elements * elements + information, WAVES * elements * tx * slots);
    return new FitMemory((long) (PROGRAM_BYTES + COMPLEX_BYTES * entries));
  }

  /** Refuses a fit that this Java's heap cannot hold. */
  public void require() {
    shortage(Runtime.getRuntime().maxMemory())
        .ifPresent(
            lack -> {
              throw new InputException(lack.message());
            });
  }

  /** Says what to do if a heap of this size is too small. */
  public Optional<Finding> shortage(long heapBytes) {
    if (bytes <= heapBytes) {
      return Optional.empty();
    }
    return Optional.of(
        Finding.warning(
            "heap_too_small",
            "the fit needs about %.0f MB of memory, but Java may use only %.0f MB; set MISLAB_JAVA_OPTS=-Xmx%.0fg on a computer that has so much, or use fewer positions, slots or antennas",
            bytes / 1e6,
            heapBytes / 1e6,
            Math.ceil(ROOM_TO_WORK * bytes / (1L << 30))));
  }
}
