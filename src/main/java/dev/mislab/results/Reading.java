package dev.mislab.results;

import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import java.util.List;
import org.apache.commons.math3.stat.StatUtils;

/**
 * One pattern at one position, over its repeats. Both count from 0.
 *
 * @param power the mean of |Y|^2 over antenna pairs and repeats, with the noise in it
 * @param powerStd of that mean: from the noise, or from the repeats' scatter if that is larger
 * @param mean the rx x tx mean of Y
 */
public record Reading(
    int position, int pattern, double power, double powerStd, ComplexMatrix mean) {
  static Reading of(int position, int pattern, List<StoredSnapshot> repeats) {
    List<ComplexMatrix> ys = repeats.stream().map(StoredSnapshot::y).toList();
    ComplexMatrix mean = new ComplexMatrix(ys.get(0).rows(), ys.get(0).columns());
    for (ComplexMatrix y : ys) {
      mean = Products.plus(mean, 1.0 / ys.size(), y);
    }
    int pairs = mean.rows() * mean.columns();
    double[] powers = ys.stream().mapToDouble(y -> y.energy() / pairs).toArray();
    double power = StatUtils.mean(powers);
    double noise =
        repeats.stream().mapToDouble(StoredSnapshot::noiseVariance).average().orElseThrow();
    double fromNoise = noise * (2 * Math.max(0, power - noise) + noise) / pairs;
    return new Reading(
        position,
        pattern,
        power,
        Math.sqrt(Math.max(fromNoise, StatUtils.variance(powers)) / ys.size()),
        mean);
  }

  /** In the receiver's units. */
  public double powerDb() {
    return Decibels.of(power);
  }

  public double powerStdDb() {
    return 10 / Math.log(10) * powerStd / power;
  }
}
