package dev.mislab.campaign.sim.analyser;

import dev.mislab.base.Background;
import dev.mislab.base.Deadline;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The receivers and their memory. A sweep goes on beside the commands, and overwrites the last one
 * point by point, so data that is read too early is partly old.
 */
public final class Sweeper {
  /** The points of so short a time are taken together, to spare the processor. */
  private static final long TICK_NANOS = 500_000;

  private static final Complex MISMATCH = new Complex(0.1, 0);

  private final List<String> parameters;
  private final Supplier<DoubleFunction<ComplexMatrix>> rig;
  private final double noiseAmplitude;
  private final SplittableRandom random;
  private double[] frequenciesHz = new double[0];
  private ComplexMatrix memory = new ComplexMatrix(0, 0);
  private int averaged;
  private @Nullable Background<Boolean> running;

  /**
   * Cables the antennas to the ports.
   *
   * @param parameters those that pass through the room, as the entries of its channel row by row
   * @param rig gives the rig as it is now: its rx x tx channel at any frequency
   */
  public Sweeper(
      List<String> parameters,
      Supplier<DoubleFunction<ComplexMatrix>> rig,
      double noiseVariance,
      SplittableRandom random) {
    this.parameters = parameters;
    this.rig = rig;
    this.random = random;
    noiseAmplitude = Math.sqrt(noiseVariance);
  }

  boolean hasPorts(String parameter) {
    int ports = Math.max('2', String.join("", parameters).replace("S", "").chars().max().orElse(0));
    return parameter.matches("S[1-" + (char) ports + "]{2}");
  }

  double[] frequenciesHz() {
    return frequenciesHz;
  }

  void tune(double[] planHz) {
    await();
    frequenciesHz = planHz;
    memory = new ComplexMatrix(parameters.size(), planHz.length);
    averaged = 0;
  }

  void restartAverage() {
    await();
    averaged = 0;
  }

  /** Begins a sweep, which enters a running average over about so many. */
  void start(Duration delay, Duration length, int averages, double gain) {
    await();
    averaged = Math.min(averaged + 1, averages);
    double weight = 1.0 / averaged;
    long startNanos = System.nanoTime() + delay.toNanos();
    running = Background.start("sweep", () -> sweep(startNanos, length.toNanos(), weight, gain));
  }

  void await() {
    if (running != null) {
      running.await();
      running = null;
    }
  }

  Complex point(String parameter, int f) {
    int row = parameters.indexOf(parameter);
    return row < 0 ? MISMATCH : memory.get(row, f);
  }

  private boolean sweep(long startNanos, long lengthNanos, double weight, double gain) {
    int points = frequenciesHz.length;
    long together = lengthNanos == 0 ? points : Math.max(1, TICK_NANOS * points / lengthNanos);
    for (int f = 0; f < points; ) {
      long end = Math.min(points, f + together);
      new Deadline(startNanos + lengthNanos * f / points).await();
      for (DoubleFunction<ComplexMatrix> now = rig.get(); f < end; f++) {
        ComplexMatrix channel = now.apply(frequenciesHz[f]);
        for (int k = 0; k < parameters.size(); k++) {
          Complex heard =
              channel
                  .get(k / channel.columns(), k % channel.columns())
                  .times(gain)
                  .plus(Complex.gaussian(random).times(noiseAmplitude));
          memory.set(k, f, memory.get(k, f).times(1 - weight).plus(heard.times(weight)));
        }
      }
    }
    new Deadline(startNanos + lengthNanos).await();
    return true;
  }
}
