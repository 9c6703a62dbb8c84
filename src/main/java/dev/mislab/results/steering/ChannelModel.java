package dev.mislab.results.steering;

import dev.mislab.estimate.Estimate;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.Measurement;
import dev.mislab.model.StateTable;
import java.util.Arrays;
import java.util.List;

/**
 * The channel for any pattern at the positions that were measured, without coupling. A channel is
 * one row of tx rx entries, and a place is an index into {@code positions}.
 *
 * @param paths the transposed cascade: one row for each MS1 element
 * @param response D, one row a place
 * @param leakage the path around the surface, one row a place
 * @param table what MS1's states really do
 */
record ChannelModel(
    int[] positions,
    ComplexMatrix paths,
    ComplexMatrix response,
    ComplexMatrix leakage,
    StateTable table)
    implements Channels {
  /** The places are the given slabs, and {@code told} is the table that the run's C came from. */
  static ChannelModel of(Measurement measurement, Estimate estimate, int[] slabs, StateTable told) {
    ComplexMatrix drifting = estimate.leakage();
    List<Complex> drift = estimate.drift();
    return new ChannelModel(
        Arrays.stream(slabs).map(slab -> measurement.positions()[slab]).toArray(),
        estimate.cascade().transpose(),
        estimate.d().selectRows(slabs),
        ComplexMatrix.of(
            slabs.length,
            drifting.rows(),
            (place, p) -> drifting.get(p, slabs[place]).dividedBy(drift.get(slabs[place]))),
        new StateTable(estimate.model().applied(told.responses())));
  }

  @Override
  public List<ComplexMatrix> at(int place, List<int[]> patterns) {
    return patterns.stream().map(states -> channel(place, states)).toList();
  }

  int elements() {
    return paths.rows();
  }

  /** What multiplies an element's path. */
  Complex weight(int place, int element, int state) {
    return response.get(place, element).times(table.response(element, state));
  }

  ComplexMatrix channel(int place, int[] states) {
    ComplexMatrix weights =
        ComplexMatrix.of(1, elements(), (one, m) -> weight(place, m, states[m]));
    return Products.plus(Products.times(weights, paths), 1, leakage.selectRows(new int[] {place}));
  }

  /** A channel after one element has gone from one state to another. */
  ComplexMatrix switched(ComplexMatrix channel, int place, int element, int from, int to) {
    Complex step = weight(place, element, to).minus(weight(place, element, from));
    return ComplexMatrix.of(
        1,
        channel.columns(),
        (one, p) -> channel.get(0, p).plus(paths.get(element, p).times(step)));
  }
}
