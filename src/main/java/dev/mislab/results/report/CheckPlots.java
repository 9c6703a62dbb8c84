package dev.mislab.results.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.base.Seeds;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.joint.Nuisance;
import dev.mislab.estimate.physical.StoredModel;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.CheckSnapshots;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** The check snapshots beside the model's predictions, both without the leakage. */
final class CheckPlots {
  private static final int SAMPLED_ENTRIES = 900;

  /** These are drawn besides the sample, so that thinning hides no bad prediction. */
  private static final int WORST_ENTRIES = 100;

  private record Entry(int position, int slot, int pair, Complex predicted, Complex measured) {
    double miss() {
      return measured.minus(predicted).power();
    }
  }

  private CheckPlots() {}

  static ObjectNode of(int[] positions, CheckSnapshots checks, Estimate estimate) {
    StoredModel model = estimate.model();
    Nuisance nuisance = nuisance(estimate);
    List<Entry> entries = new ArrayList<>();
    double[] misses = new double[positions.length];
    for (int slab = 0; slab < positions.length; slab++) {
      ComplexMatrix path = model.surfacePath(slab, checks.patterns().at(slab));
      ComplexMatrix leakage = model.leakage().transpose().selectRows(new int[] {slab}).transpose();
      ComplexMatrix residual = nuisance.solve(checks.y().slab(slab), path, leakage).residual();
      misses[slab] = residual.energy() / residual.rows() / residual.columns();
      for (int slot = 0; slot < path.columns(); slot++) {
        for (int pair = 0; pair < path.rows(); pair++) {
          Complex predicted = path.get(pair, slot);
          entries.add(
              new Entry(
                  positions[slab],
                  slot,
                  pair,
                  predicted,
                  predicted.plus(residual.get(pair, slot))));
        }
      }
    }
    double power =
        entries.stream().mapToDouble(entry -> entry.predicted.power()).average().orElse(Double.NaN);
    ObjectNode json =
        Json.object().put("entries", entries.size()).put("turned", nuisance.hasPhases());
    json.set(
        "noise", Json.number(Series.rounded(Decibels.of(estimate.noiseVariance() / power), 2)));
    ArrayNode errors = json.putArray("errors");
    for (int slab = 0; slab < positions.length; slab++) {
      errors
          .addArray()
          .add(positions[slab] + 1)
          .add(Json.number(Series.rounded(Decibels.of(misses[slab] / power), 2)));
    }
    ArrayNode points = json.putArray("points");
    for (Entry entry : thinned(entries)) {
      DoubleStream parts =
          DoubleStream.of(
              entry.predicted.re(), entry.predicted.im(), entry.measured.re(), entry.measured.im());
      points
          .addArray()
          .add(entry.position + 1)
          .add(entry.slot + 1)
          .add(entry.pair + 1)
          .addAll(Series.rounded(parts.map(part -> part / Math.sqrt(power)), 5));
    }
    return json;
  }

  /** Where the fit has a phase for each snapshot, a check snapshot gets one of the same spread. */
  private static Nuisance nuisance(Estimate estimate) {
    double variance =
        Arrays.stream(estimate.snapshotPhasesRad())
            .flatMapToDouble(Arrays::stream)
            .map(rad -> rad * rad)
            .average()
            .orElse(0);
    return variance > 0
        ? Nuisance.NONE.withPhasePenalty(estimate.noiseVariance() / (2 * variance))
        : Nuisance.NONE;
  }

  private static int stretchStart(long stretch, int count) {
    return (int) (stretch * count / SAMPLED_ENTRIES);
  }

  private static List<Entry> thinned(List<Entry> entries) {
    int count = entries.size();
    if (count <= SAMPLED_ENTRIES + WORST_ENTRIES) {
      return entries;
    }
    // One from each stretch, at random, since a fixed stride could keep meeting one antenna pair.
    SplittableRandom random = Seeds.stream(0, "check sample");
    IntStream sample =
        IntStream.range(0, SAMPLED_ENTRIES)
            .map(k -> random.nextInt(stretchStart(k, count), stretchStart(k + 1, count)));
    IntStream worst =
        IntStream.range(0, count)
            .boxed()
            .sorted(Comparator.comparingDouble(i -> -entries.get(i).miss()))
            .limit(WORST_ENTRIES)
            .mapToInt(i -> i);
    return IntStream.concat(sample, worst).distinct().sorted().mapToObj(entries::get).toList();
  }
}
