package dev.mislab.estimate.physical;

import dev.mislab.estimate.joint.Batch;
import dev.mislab.estimate.joint.SurfaceModel;
import dev.mislab.estimate.model.ScalarFit;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The strongest few antennas of each side. MS1's states and coupling are the same for all antennas,
 * so they are searched for with these alone, which is much faster.
 */
record AntennaSubset(SurfaceModel whole, int[] rx, int[] tx) {
  static AntennaSubset strongest(SurfaceModel whole, int most) {
    return new AntennaSubset(whole, strongest(whole.g(), most), strongest(whole.ht(), most));
  }

  SurfaceModel of(SurfaceModel model) {
    return new SurfaceModel(model.g().selectRows(rx), model.ht().selectRows(tx), model.factors());
  }

  List<Batch> of(List<Batch> batches) {
    int[] pairs =
        Arrays.stream(tx)
            .flatMap(t -> Arrays.stream(rx).map(r -> t * whole.g().rows() + r))
            .toArray();
    return batches.stream().map(batch -> batch.withValues(batch.y().selectRows(pairs))).toList();
  }

  /** A model of all antennas, in which the others follow what a fit did to these. */
  SurfaceModel extended(SurfaceModel fitted) {
    return new SurfaceModel(
        extended(whole.g(), rx, fitted.g()),
        extended(whole.ht(), tx, fitted.ht()),
        fitted.factors());
  }

  private static ComplexMatrix extended(
      ComplexMatrix channel, int[] antennas, ComplexMatrix fitted) {
    ComplexMatrix all = channel.copy();
    for (int m = 0; m < all.columns(); m++) {
      ScalarFit scale = new ScalarFit();
      for (int i = 0; i < antennas.length; i++) {
        scale.add(fitted.get(i, m), channel.get(antennas[i], m), 1);
      }
      for (int antenna = 0; antenna < all.rows(); antenna++) {
        int i = Arrays.binarySearch(antennas, antenna);
        all.set(
            antenna,
            m,
            i >= 0 ? fitted.get(i, m) : channel.get(antenna, m).times(scale.orElse(Complex.ONE)));
      }
    }
    return all;
  }

  private static int[] strongest(ComplexMatrix channel, int most) {
    double[] energies = channel.transpose().columnEnergies();
    return IntStream.range(0, energies.length)
        .boxed()
        .sorted(Comparator.comparingDouble(antenna -> -energies[antenna]))
        .limit(most)
        .mapToInt(Integer::intValue)
        .sorted()
        .toArray();
  }
}
