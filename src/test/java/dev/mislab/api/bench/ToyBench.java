package dev.mislab.api.bench;

import dev.mislab.campaign.sim.RigObserver;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.GainReader;
import dev.mislab.device.Gains;
import dev.mislab.device.Latch;
import dev.mislab.device.Surface;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** A fixed surface and a reader in one, with a channel that is known, and faults on request. */
final class ToyBench implements Surface, GainReader {
  private final SplittableRandom random = new SplittableRandom(7);
  private final int rx;
  private final int tx;
  private int[] states = new int[0];
  private int[] before = new int[0];
  private Latch latch = new Latch("boot", 0, 0);

  double[] frequenciesHz;
  boolean hasPhase = true;
  IntToDoubleFunction noiseVariance = f -> 1e-3;
  double leakage;
  int reads;
  Gains last = new Gains(new double[0], List.of(), true);

  /** The readings since the pattern last changed. */
  int age;

  /** The share of the pattern before in a reading, by frequency. */
  IntToDoubleFunction stale = f -> 0;

  UnaryOperator<Gains> alter = UnaryOperator.identity();

  /** With 0 points it names no frequencies. */
  ToyBench(int rx, int tx, int points) {
    this.rx = rx;
    this.tx = tx;
    frequenciesHz = IntStream.range(0, points).mapToDouble(f -> 5e9 + 1e6 * f).toArray();
  }

  Wiring wiring() {
    return new Wiring(Optional.empty(), Optional.of(this), Optional.of(this), RigObserver.NONE);
  }

  /** Restarts with every element in state 0. */
  void reboot() {
    states = new int[states.length];
    latch = new Latch("later", 0, 0);
  }

  /** Of power about 1, beside the leakage. States have 2 bits. */
  ComplexMatrix truth(int[] pattern, int f) {
    return ComplexMatrix.of(
        rx,
        tx,
        (r, t) -> {
          Complex sum = new Complex(leakage, 0);
          for (int m = 0; m < pattern.length; m++) {
            double rad =
                Math.PI / 2 * pattern[m] + m * m * (1.1 + 0.7 * r + 2.3 * t) + 0.01 * m * f;
            sum = sum.plus(Complex.polar(1 / Math.sqrt(pattern.length), rad));
          }
          return sum;
        });
  }

  @Override
  public Gains read() {
    if (states.length == 0) {
      throw new IllegalStateException("no pattern has been latched");
    }
    reads++;
    age++;
    List<ComplexMatrix> values = new ArrayList<>();
    for (int f = 0; f < Math.max(1, frequenciesHz.length); f++) {
      double share = stale.applyAsDouble(f);
      ComplexMatrix y =
          Products.plus(Products.times(1 - share, truth(states, f)), share, truth(before, f));
      ComplexMatrix noise = ComplexMatrix.of(rx, tx, (r, t) -> Complex.gaussian(random));
      values.add(Products.plus(y, Math.sqrt(noiseVariance.applyAsDouble(f)), noise));
    }
    last = alter.apply(new Gains(frequenciesHz, values, hasPhase));
    return last;
  }

  @Override
  public Latch apply(int[] next) {
    if (!Arrays.equals(next, states)) {
      before = states;
      states = next;
      age = 0;
    }
    latch = new Latch(latch.bootId(), latch.count() + 1, Arrays.hashCode(next));
    return latch;
  }

  @Override
  public Latch latched() {
    return latch;
  }

  @Override
  public DeviceDescription connect() {
    return new DeviceDescription("toy", false, Map.of(), Map.of(), List.of());
  }

  @Override
  public void close() {}
}
