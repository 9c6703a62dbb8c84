package dev.mislab.estimate;

import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Observations;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** Whole fits of one tensor at paper size, down to the same residual. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Fork(1)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 3, time = 1)
public class TalsBenchmark {
  /** Others have reached our residual once they are within this factor of it. */
  static final double SAME_RESIDUAL = 1 + 1e-5;

  private static final int MOST_ITERATIONS = 300;

  @Param({"32", "64"})
  public int slots;

  private Trial trial;
  private double targetError;

  @Setup
  public void draw() {
    trial = Trial.paper().slots(slots).draw(1);
    double energy = Observations.of(trial.measurement()).snapshots().energy();
    targetError = SAME_RESIDUAL * energy * Decibels.toPowerRatio(tals().residualDb());
  }

  /** All that a user gets but the error bars: start, fit, outlier search, anchoring and checks. */
  @Benchmark
  public Estimate tals() {
    return trial.quickFit(Method.TALS);
  }

  @Benchmark
  public Estimate auto() {
    return trial.quickFit(Method.AUTO);
  }

  @Benchmark
  @Warmup(iterations = 1, time = 1)
  @Measurement(iterations = 2, time = 1)
  public int literal() {
    SplittableRandom random = new SplittableRandom(1);
    ComplexMatrix.Entries noise = (i, j) -> Complex.gaussian(random);
    LiteralAlgorithm literal =
        new LiteralAlgorithm(
            trial.measurement(),
            ComplexMatrix.of(trial.measurement().y().tx(), trial.d().columns(), noise),
            ComplexMatrix.of(trial.d().rows(), trial.d().columns(), noise));
    for (int iteration = 1; iteration <= MOST_ITERATIONS; iteration++) {
      if (literal.iterate() <= targetError) {
        return iteration;
      }
    }
    throw new AssertionError("Algorithm 1 did not reach the same residual");
  }
}
