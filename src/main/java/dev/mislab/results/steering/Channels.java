package dev.mislab.results.steering;

import dev.mislab.math.ComplexMatrix;
import java.util.List;

/** Predicts the channel under any patterns, at the places of a {@link ChannelModel}. */
@FunctionalInterface
interface Channels {
  /** One channel for each pattern. A channel is one row of tx rx entries. */
  List<ComplexMatrix> at(int place, List<int[]> patterns);
}
