package dev.mislab.results.report;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.Nuisance;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.CheckSnapshots;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;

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
          Complex measured = predicted.plus(residual.get(pair, slot));
          entries.add(new Entry(positions[slab], slot, pair, predicted, measured));
        }
      }
    }
    double power =
        entries.stream().mapToDouble(entry -> entry.predicted.power()).average().orElse(Double.NaN);
    ObjectNode json = Json.object().put("entries", entries.size()).put("power", power);
    json.put("turned", nuisance.hasPhases()).put("noise", estimate.noiseVariance());
    json.putPOJO("positions", positions).putPOJO("misses", misses);
    return json.putPOJO("points", thinned(entries));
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

  private static List<Entry> thinned(List<Entry> entries) {
    List<Entry> ranked = new ArrayList<>(entries);
    ranked.sort(Comparator.comparingDouble(Entry::miss).reversed());
    // At random, since a fixed stride could keep meeting one antenna pair.
    Collections.shuffle(
        ranked.subList(Math.min(WORST_ENTRIES, ranked.size()), ranked.size()), new Random(0));
    Set<Entry> shown =
        ranked.stream().limit(WORST_ENTRIES + SAMPLED_ENTRIES).collect(Collectors.toSet());
    return entries.stream().filter(shown::contains).toList();
  }
}
