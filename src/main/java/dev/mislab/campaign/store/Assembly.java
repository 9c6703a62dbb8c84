package dev.mislab.campaign.store;

import dev.mislab.campaign.plan.Plan;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.CheckSnapshots;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;

/** Collects the snapshots of a run's complete positions into tensors. */
final class Assembly {
  private final Plan plan;
  private final List<Integer> visited;
  private final int[] positions;
  private final Tensor y;
  private final Optional<Tensor> yCheck;
  private final List<Double> noiseVariances = new ArrayList<>();

  Assembly(RunFolder run) {
    plan = run.plan();
    visited = run.completePositions();
    positions = visited.stream().mapToInt(Integer::intValue).sorted().toArray();
    run.requireCompletePosition();
    var radio = plan.settings().radio();
    y = new Tensor(radio.rx(), radio.tx(), plan.schedule().slots(), positions.length);
    int checkSlots = plan.schedule().checkSlots();
    yCheck =
        checkSlots == 0
            ? Optional.empty()
            : Optional.of(new Tensor(radio.rx(), radio.tx(), checkSlots, positions.length));
  }

  void add(StoredSnapshot stored, ComplexMatrix matrix, double noiseVariance) {
    int slab = Arrays.binarySearch(positions, stored.position());
    if (slab < 0) {
      return;
    }
    if (stored.slot() < y.slots()) {
      y.setSnapshot(stored.slot(), slab, matrix);
      noiseVariances.add(noiseVariance);
    } else {
      yCheck.orElseThrow().setSnapshot(stored.slot() - y.slots(), slab, matrix);
    }
  }

  Measurement measurement() {
    return new Measurement(
        plan.geometry(),
        y,
        plan.schedule().matrices(positions),
        positions,
        visited.stream().mapToInt(u -> Arrays.binarySearch(positions, u)).toArray(),
        OptionalDouble.of(RunNoise.variance(noiseVariances)),
        yCheck.map(tensor -> new CheckSnapshots(tensor, plan.schedule().checkMatrices(positions))));
  }
}
