package dev.mislab.results.steering;

import dev.mislab.base.StoppedException;
import dev.mislab.estimate.physical.StoredModel;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.util.ArrayList;
import java.util.List;

/**
 * The channels of a surface whose elements are coupled, on the scale of its {@link ChannelModel}.
 *
 * @param slabs the slab of the fitted model for each place
 * @param leakage one row a place
 */
record CoupledChannels(StoredModel model, int[] slabs, ComplexMatrix leakage, StateTable told)
    implements Channels {
  /** So many patterns are worked out together, which keeps their waves in the cache. */
  private static final int BATCH = 256;

  @Override
  public List<ComplexMatrix> at(int place, List<int[]> patterns) {
    Complex drift = model.drift().get(slabs[place]);
    List<ComplexMatrix> channels = new ArrayList<>();
    for (int first = 0; first < patterns.size(); first += BATCH) {
      StoppedException.throwIfInterrupted();
      int[][] states =
          patterns.subList(first, Math.min(patterns.size(), first + BATCH)).toArray(int[][]::new);
      ComplexMatrix paths = model.surfacePath(slabs[place], new PatternSet(states, told).matrix());
      for (int s = 0; s < states.length; s++) {
        int slot = s;
        channels.add(
            ComplexMatrix.of(
                1,
                paths.rows(),
                (one, p) -> paths.get(p, slot).dividedBy(drift).plus(leakage.get(place, p))));
      }
    }
    return channels;
  }
}
