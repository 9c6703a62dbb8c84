package dev.mislab.estimate.diagnosis;

import dev.mislab.base.Seeds;
import dev.mislab.base.Text;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.CheckSnapshots;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A two-bit bench with flaws, summed term by term with no code of the estimators. */
final class RandomBench {
  private static final int CHECK_SLOTS = 3;

  /** Each has the finding that names it, and its mildest and worst size. */
  enum Fault {
    EXCHANGED_LINES("miswired", 1, 1),
    SERPENTINE("miswired", 1, 1),
    /** Theta swings by so many degrees each way across the travel. */
    CHANGING_GAP("layer_varies", 2, 40),
    /** One antenna turns by so many degrees over the run. */
    CHANNEL_DRIFT("antenna_drift", 1, 40),
    DEAD_BIT("element_states", 1, 1),
    /** In dB at the mean level. */
    COMPRESSION("compression", 0.05, 1.5),
    /** In dB, for the first tenth of the snapshots. */
    BLOCKED_START("unusual_start", 1.5, 10);

    final String code;
    private final double mildest;
    private final double worst;

    Fault(String code, double mildest, double worst) {
      this.code = code;
      this.mildest = mildest;
      this.worst = worst;
    }
  }

  /** The data with its truth. {@code checkMeans} are the check snapshots without their noise. */
  record Draw(
      Measurement measurement,
      ComplexMatrix cascade,
      List<Complex> theta,
      List<ComplexMatrix> checkMeans) {
    Estimate fit() {
      return Diagnosis.fit(measurement, FitOptions.of(Method.AUTO));
    }

    /** With no alignment, but for the common phase that free-running radios leave open. */
    double errorDb(Estimate estimate) {
      Complex turn =
          estimate.isFreeRunning()
              ? Products.inner(estimate.cascade(), cascade).unit()
              : Complex.ONE;
      return errorDb(estimate, turn);
    }

    double errorUpToGainDb(Estimate estimate) {
      ComplexMatrix found = estimate.cascade();
      return errorDb(estimate, Products.inner(found, cascade).times(1 / found.energy()));
    }

    private double errorDb(Estimate estimate, Complex gain) {
      ComplexMatrix scaled = Products.scaledRows(estimate.cascade(), p -> gain);
      return Decibels.of(scaled.distanceSquared(cascade) / cascade.energy());
    }
  }

  Geometry geometry = Geometry.parse("5x6", "2x2");
  int rx = 3;
  int tx = 2;
  int slots = 40;
  double snrDb = 27;
  boolean varied = true;
  boolean noiseKnown = true;
  boolean freeRunning;

  /** The amplitude over that of the surface's path. */
  double leakage;

  /** The rms step of a random walk in the gain's logarithm, at each position. */
  double driftStep;

  final Map<Fault, Double> faults = new EnumMap<>(Fault.class);

  /** The element with the dead bit, which is also exchanged with the other. */
  int element = 13;

  int otherElement = 22;
  boolean bitStuckHigh;

  /** The antenna that drifts. The transmit antennas are counted after those that receive. */
  int antenna = 1;

  RandomBench with(Fault fault, double size) {
    faults.put(fault, size);
    return this;
  }

  /** A small bench. Two in five are sound, and one in eight has two flaws. */
  static RandomBench random(long seed) {
    SplittableRandom random = Seeds.stream(seed, "random bench");
    RandomBench bench = new RandomBench();
    bench.varied = random.nextInt(4) > 0;
    bench.freeRunning = bench.varied && random.nextInt(4) == 0;
    // Free-running benches take ten times as long, so they are the smallest.
    List<String> sizes = List.of("4x4", "4x5", "5x4", "5x5");
    bench.geometry = Geometry.parse(sizes.get(bench.freeRunning ? 0 : random.nextInt(4)), "2x2");
    int elements = bench.geometry.ms1().count();
    bench.rx = random.nextInt(1, bench.freeRunning ? 3 : 4);
    bench.tx = random.nextInt(1, 3);
    bench.slots = (int) (elements * random.nextDouble(1.25, 2));
    bench.snrDb = random.nextDouble(12, 35);
    bench.noiseKnown = random.nextInt(5) > 0;
    bench.leakage = random.nextBoolean() ? logUniform(0.3, 6, random) : 0;
    bench.driftStep = random.nextBoolean() ? logUniform(0.003, 0.1, random) : 0;
    bench.element = random.nextInt(elements);
    bench.otherElement = (bench.element + random.nextInt(1, elements)) % elements;
    bench.bitStuckHigh = random.nextBoolean();
    bench.antenna =
        bench.rx > 1 && (bench.tx == 1 || random.nextBoolean())
            ? random.nextInt(bench.rx)
            : bench.rx + random.nextInt(bench.tx);
    double luck = random.nextDouble();
    for (int i = luck < 0.4 ? 0 : luck < 0.875 ? 1 : 2; i > 0; i--) {
      Fault fault = Fault.values()[random.nextInt(Fault.values().length)];
      bench.with(fault, logUniform(fault.mildest, fault.worst, random));
    }
    return bench;
  }

  private static double logUniform(double least, double most, SplittableRandom random) {
    return least * Math.pow(most / least, random.nextDouble());
  }

  Draw draw(long seed) {
    SplittableRandom random = Seeds.stream(seed, "flawed bench");
    int elements = geometry.ms1().count();
    int positions = geometry.positions().count();
    ComplexMatrix g = gaussian(rx, elements, random);
    ComplexMatrix ht = gaussian(tx, elements, random);
    ComplexMatrix cascade =
        ComplexMatrix.of(rx * tx, elements, (p, m) -> g.get(p % rx, m).times(ht.get(p / rx, m)));
    double power = cascade.energy() / cascade.rows();
    ComplexMatrix leak = Products.times(leakage * Math.sqrt(power), gaussian(rx * tx, 1, random));
    double meanLevel = (power + leak.energy() / leak.rows()) * tx;
    double noise = power / Decibels.toPowerRatio(snrDb);
    List<Complex> theta =
        Stream.generate(() -> Complex.polar(0.9, random.nextDouble(2 * Math.PI)))
            .limit(geometry.ms2().count())
            .toList();
    int all = slots + CHECK_SLOTS;
    List<ComplexMatrix> ys = new ArrayList<>();
    List<ComplexMatrix> cs = new ArrayList<>();
    List<ComplexMatrix> checkMeans = new ArrayList<>();
    int[][] states = new int[all][];
    Complex drift = Complex.ONE;
    for (int u = 0; u < positions; u++) {
      ComplexMatrix y = new ComplexMatrix(rx * tx, all);
      for (int s = 0; s < all; s++) {
        if (varied || u == 0 || s >= slots) {
          states[s] = random.ints(elements, 0, 4).toArray();
        }
        double time = (u + (double) s / all) / positions;
        double level = time < 0.1 ? Math.pow(10, -size(Fault.BLOCKED_START) / 20) : 1;
        Complex gain =
            drift.times(Complex.polar(level, freeRunning ? random.nextDouble(2 * Math.PI) : 0));
        ComplexMatrix clean =
            Products.plus(Products.times(cascade, weights(u, states[s], theta)), 1, leak);
        ComplexMatrix seen = received(Products.scaledRows(clean, p -> gain), u, meanLevel);
        for (int p = 0; p < y.rows(); p++) {
          y.set(p, s, seen.get(p, 0));
        }
      }
      checkMeans.add(y.columns(slots, CHECK_SLOTS).copy());
      ys.add(Products.plus(y, Math.sqrt(noise), gaussian(rx * tx, all, random)));
      cs.add(ComplexMatrix.of(elements, all, (m, s) -> state(states[s][m])));
      double size = Math.exp(driftStep / 2 * random.nextGaussian());
      drift = drift.times(Complex.polar(size, driftStep * random.nextGaussian()));
    }
    BySlab patterns = patterns(cs, 0, slots);
    Measurement measurement =
        new Measurement(
                geometry,
                tensor(ys, 0, slots),
                varied ? patterns : BySlab.shared(patterns.at(0)),
                geometry.allPositions(),
                geometry.allPositions(),
                noiseKnown ? OptionalDouble.of(noise) : OptionalDouble.empty())
            .withChecks(
                new CheckSnapshots(
                    tensor(ys, slots, CHECK_SLOTS), patterns(cs, slots, CHECK_SLOTS)));
    return new Draw(measurement, cascade, theta, checkMeans);
  }

  /** What multiplies each element's path, as a column. */
  private ComplexMatrix weights(int u, int[] told, List<Complex> theta) {
    int width = geometry.ms1().columns();
    double across = 2.0 * geometry.column(u) / (geometry.positions().columns() - 1) - 1;
    Complex swing = Complex.polar(1, Math.toRadians(size(Fault.CHANGING_GAP)) * across);
    ComplexMatrix weights = new ComplexMatrix(told.length, 1);
    for (int m = 0; m < told.length; m++) {
      int line = m;
      if (faults.containsKey(Fault.EXCHANGED_LINES)) {
        line = m == element ? otherElement : m == otherElement ? element : m;
      }
      if (faults.containsKey(Fault.SERPENTINE) && line / width % 2 == 1) {
        line += width - 1 - 2 * (line % width);
      }
      int k = told[line];
      if (faults.containsKey(Fault.DEAD_BIT) && m == element) {
        k = bitStuckHigh ? k | 1 : k & 2;
      }
      weights.set(m, 0, state(k));
    }
    IntStream.range(0, theta.size())
        .forEach(
            n -> {
              int m = geometry.covered(u, n);
              weights.set(m, 0, weights.get(m, 0).times(theta.get(n)).times(swing));
            });
    return weights;
  }

  /** Each receiver saturates smoothly, by the power of all the pilots that it hears. */
  private ComplexMatrix received(ComplexMatrix y, int u, double meanLevel) {
    double turnRad =
        Math.toRadians(size(Fault.CHANNEL_DRIFT)) * u / (geometry.positions().count() - 1);
    double bend = (Decibels.toPowerRatio(size(Fault.COMPRESSION)) - 1) / meanLevel;
    return y.map(
        (p, one, value) -> {
          double level =
              IntStream.range(0, tx).mapToDouble(t -> y.get(t * rx + p % rx, 0).power()).sum();
          boolean drifts = antenna == p % rx || antenna == rx + p / rx;
          return value.times(Complex.polar(1 / Math.sqrt(1 + bend * level), drifts ? turnRad : 0));
        });
  }

  private double size(Fault fault) {
    return faults.getOrDefault(fault, 0.0);
  }

  private Tensor tensor(List<ComplexMatrix> ys, int first, int count) {
    return Tensor.of(rx, tx, ys.stream().map(y -> y.columns(first, count)).toList());
  }

  private static BySlab patterns(List<ComplexMatrix> cs, int first, int count) {
    return new BySlab(cs.stream().map(c -> c.columns(first, count).transpose()).toList());
  }

  private static Complex state(int k) {
    return Complex.polar(1, k * Math.PI / 2);
  }

  private static ComplexMatrix gaussian(int rows, int columns, SplittableRandom random) {
    return ComplexMatrix.of(rows, columns, (i, j) -> Complex.gaussian(random));
  }

  @Override
  public String toString() {
    return Text.format(
        "%s, %d x %d antennas, %d %s slots, %.0f dB%s%s, leakage %.1f, drift %.3f, %s",
        geometry.ms1(),
        rx,
        tx,
        slots,
        varied ? "varied" : "repeated",
        snrDb,
        noiseKnown ? "" : " unknown",
        freeRunning ? ", free-running" : "",
        leakage,
        driftStep,
        faults);
  }
}
