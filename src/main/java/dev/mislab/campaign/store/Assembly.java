package dev.mislab.campaign.store;

import dev.mislab.base.Seeds;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.CheckSnapshots;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Collects the snapshots of a run's complete positions into tensors, for some frequencies. */
final class Assembly {
  /** Over the median. The estimate of the noise in a block scatters far less than this. */
  private static final double BURST_RATIO = 4;

  private final Plan plan;
  private final List<Integer> visited;
  private final int[] positions;
  private final int[] frequencies;
  private final List<Tensor> y;
  private final List<Tensor> yCheck;
  private final List<double[]> noiseVariances = new ArrayList<>();

  /** {@code frequencies} count from 0. */
  Assembly(RunFolder run, int... frequencies) {
    this.frequencies = frequencies;
    plan = run.plan();
    visited = run.completePositions();
    positions = visited.stream().mapToInt(Integer::intValue).sorted().toArray();
    run.requireCompletePosition();
    y = tensors(plan.schedule().slots());
    yCheck = tensors(plan.schedule().checkSlots());
  }

  /** {@code wide} and {@code variances} have all the frequencies of the run. */
  void add(StoredSnapshot stored, ComplexMatrix wide, double... variances) {
    int slab = Arrays.binarySearch(positions, stored.position());
    if (slab < 0) {
      return;
    }
    int slots = plan.schedule().slots();
    boolean check = stored.slot() >= slots;
    Complex turn = plan.settings().gainShape().hasPhase() ? Complex.ONE : arbitraryPhase(stored);
    for (int i = 0; i < frequencies.length; i++) {
      Tensor tensor = (check ? yCheck : y).get(i);
      int first = frequencies[i] * tensor.tx();
      tensor.setSnapshot(
          stored.slot() - (check ? slots : 0),
          slab,
          ComplexMatrix.of(tensor.rx(), tensor.tx(), (r, t) -> wide.get(r, first + t).times(turn)));
    }
    if (!check) {
      noiseVariances.add(variances);
    }
  }

  /** They share one copy of the patterns. */
  List<Measurement> measurements() {
    BySlab patterns = plan.schedule().matrices(positions);
    Optional<BySlab> checks =
        yCheck.isEmpty() ? Optional.empty() : Optional.of(plan.schedule().checkMatrices(positions));
    int[] order = visited.stream().mapToInt(u -> Arrays.binarySearch(positions, u)).toArray();
    return IntStream.range(0, frequencies.length)
        .mapToObj(
            i ->
                new Measurement(
                    plan.geometry(),
                    y.get(i),
                    patterns,
                    positions,
                    order,
                    noise(frequencies[i]),
                    checks.map(own -> new CheckSnapshots(yCheck.get(i), own)),
                    plan.settings().kind()))
        .toList();
  }

  /**
   * A fit would believe magnitudes that all have phase 0. It knows random phases for what they are.
   */
  private Complex arbitraryPhase(StoredSnapshot stored) {
    int number = stored.position() * plan.schedule().allSlots() + stored.slot();
    return Complex.polar(1, Seeds.stream(0, "no phase", number).nextDouble(2 * Math.PI));
  }

  private OptionalDouble noise(int f) {
    double variance = noiseOfRun(noiseVariances.stream().map(all -> all[f]).toList());
    return variance > 0 ? OptionalDouble.of(variance) : OptionalDouble.empty();
  }

  private List<Tensor> tensors(int slots) {
    return Stream.generate(
            () -> new Tensor(plan.settings().rx(), plan.settings().tx(), slots, positions.length))
        .limit(slots == 0 ? 0 : frequencies.length)
        .toList();
  }

  /**
   * The mean noise variance without the snapshots that a burst hit. A few of them would raise it so
   * far that no misfit showed above it. Their noise still counts, as residual or as outliers of the
   * fit.
   */
  static double noiseOfRun(List<Double> ofSnapshots) {
    double[] sorted = ofSnapshots.stream().mapToDouble(Double::doubleValue).sorted().toArray();
    double limit = BURST_RATIO * sorted[sorted.length / 2];
    return ofSnapshots.stream()
        .filter(variance -> variance <= limit)
        .mapToDouble(Double::doubleValue)
        .average()
        .orElseThrow();
  }
}
