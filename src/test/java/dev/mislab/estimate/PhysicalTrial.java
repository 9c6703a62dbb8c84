package dev.mislab.estimate;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.CheckSnapshots;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.testing.Ejml;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.CommonOps_ZDRM;

/**
 * One seeded draw of a two-bit surface with the flaws of a real one, worked out with dense matrices
 * and no code of the estimators.
 */
public final class PhysicalTrial {
  public Geometry geometry = Geometry.parse("8x8", "2x2");
  public int rx = 2;
  public int tx = 2;
  public int slots = 64;
  public int checkSlots = 4;
  public boolean varied = true;
  public boolean lineOfSight;
  public boolean noiseKnown = true;
  public double snrDb = 30;
  public double[] statesDeg = {0, 90, 180, 270};
  public double[] lossDb = {0, 0, 0, 0};
  public double jitterDeg;
  public double driftDeg;

  /** Whether only states 0 and 2 are used. */
  public boolean oneBit;

  /** Amplitudes: relative to the surface's path, to the nearest neighbour, and beside MS2. */
  public double leakage;

  public double coupling;
  public double footprint;

  /** Whether the stage's axes are exchanged. */
  public boolean swapped;

  /** The data, and the noiseless surface's path under the check patterns. */
  public record Draw(
      Measurement measurement,
      ComplexMatrix cascade,
      List<Complex> theta,
      List<ComplexMatrix> checkPaths) {
    public double nmseDb(Estimate estimate) {
      return Trial.nmseUpToGainDb(estimate.cascade(), cascade);
    }

    /** The true error in predicting the check patterns, without their noise. */
    public double predictionErrorDb(StoredModel model) {
      double error = 0;
      double energy = 0;
      for (int u = 0; u < checkPaths.size(); u++) {
        error +=
            model
                .surfacePath(u, measurement.checks().orElseThrow().patterns().at(u))
                .distanceSquared(checkPaths.get(u));
        energy += checkPaths.get(u).energy();
      }
      return Decibels.of(error / energy);
    }
  }

  public PhysicalTrial with(Consumer<PhysicalTrial> change) {
    change.accept(this);
    return this;
  }

  /** MS1 5x5 with 32 slots: quick enough for many trials. */
  public static PhysicalTrial small() {
    PhysicalTrial trial = new PhysicalTrial();
    trial.geometry = Geometry.parse("5x5", "2x2");
    trial.slots = 32;
    return trial;
  }

  public Complex state(int k) {
    return Complex.polar(Math.pow(10, -lossDb[k] / 20), Math.toRadians(statesDeg[k]));
  }

  public Draw draw(long seed) {
    SplittableRandom random = Seeds.stream(seed, "physical trial");
    int elements = geometry.ms1().count();
    int positions = geometry.positions().count();
    ComplexMatrix g = channel(rx, random);
    ComplexMatrix ht = channel(tx, random);
    List<Complex> theta =
        Stream.generate(() -> Complex.polar(1, random.nextDouble(2 * Math.PI)))
            .limit(geometry.ms2().count())
            .toList();
    ComplexMatrix input = face(random);
    ComplexMatrix output = face(random);
    ComplexMatrix leak =
        ComplexMatrix.of(
            rx * tx,
            1,
            (p, unused) -> Complex.gaussian(random).times(leakage * Math.sqrt(elements)));
    double noise = Math.sqrt(elements / Decibels.toPowerRatio(snrDb));
    Tensor y = new Tensor(rx, tx, slots, positions);
    Tensor yCheck = new Tensor(rx, tx, Math.max(1, checkSlots), positions);
    List<ComplexMatrix> c = new ArrayList<>();
    List<ComplexMatrix> cCheck = new ArrayList<>();
    List<ComplexMatrix> checkPaths = new ArrayList<>();
    int[][] shared = states(slots, random);
    double driftRad = 0;
    for (int u = 0; u < positions; u++) {
      Complex[] d = response(u, theta);
      for (Tensor target : List.of(y, yCheck)) {
        boolean training = target.equals(y);
        int[][] states = training && !varied ? shared : states(target.slots(), random);
        ComplexMatrix paths = new ComplexMatrix(rx * tx, states.length);
        for (int s = 0; s < states.length; s++) {
          ComplexMatrix waves = transmitted(states[s], ht, input, output);
          Complex turn = Complex.polar(1, Math.toRadians(jitterDeg) * random.nextGaussian());
          Complex drift = Complex.polar(1, driftRad);
          for (int p = 0; p < rx * tx; p++) {
            for (int m = 0; m < elements; m++) {
              paths.add(
                  p, s, g.get(p % rx, m).times(d[m]).times(waves.get(m, p / rx)).times(drift));
            }
            Complex clean = paths.get(p, s).plus(leak.get(p, 0).times(drift)).times(turn);
            target.slab(u).set(p, s, clean.plus(Complex.gaussian(random).times(noise)));
          }
        }
        (training ? c : cCheck).add(new PatternSet(states, StateTable.ideal(2)).matrix());
        if (!training) {
          checkPaths.add(paths);
        }
      }
      driftRad += Math.toRadians(driftDeg) * random.nextGaussian();
    }
    Measurement measurement =
        new Measurement(
            geometry,
            y,
            varied ? new BySlab(c) : BySlab.shared(c.get(0)),
            geometry.allPositions(),
            geometry.allPositions(),
            noiseKnown ? OptionalDouble.of(noise * noise) : OptionalDouble.empty());
    return new Draw(
        checkSlots > 0
            ? measurement.withChecks(new CheckSnapshots(yCheck, new BySlab(cCheck)))
            : measurement,
        Products.khatriRao(ht, g),
        theta,
        checkPaths);
  }

  private int[][] states(int count, SplittableRandom random) {
    return Stream.generate(
            () -> random.ints(geometry.ms1().count(), 0, 4).map(k -> oneBit ? k & 2 : k).toArray())
        .limit(count)
        .toArray(int[][]::new);
  }

  private Complex[] response(int position, List<Complex> theta) {
    int top = swapped ? geometry.column(position) : geometry.row(position);
    int left = swapped ? geometry.row(position) : geometry.column(position);
    GridSize ms2 = geometry.ms2();
    Complex[] d = new Complex[geometry.ms1().count()];
    for (int m = 0; m < d.length; m++) {
      int down = m / geometry.ms1().columns() - top;
      int across = m % geometry.ms1().columns() - left;
      int away =
          Math.max(
              Math.max(-down, down - ms2.rows() + 1),
              Math.max(-across, across - ms2.columns() + 1));
      d[m] =
          away <= 0
              ? theta.get(down * ms2.columns() + across)
              : Complex.ONE.plus(Complex.polar(away == 1 ? footprint : 0, down + 2.0 * across));
    }
    return d;
  }

  /** Solves (I - P A P B) x = P H. */
  private ComplexMatrix transmitted(
      int[] states, ComplexMatrix ht, ComplexMatrix input, ComplexMatrix output) {
    int size = states.length;
    ComplexMatrix source =
        ComplexMatrix.of(size, tx, (m, t) -> state(states[m]).times(ht.get(t, m)));
    if (coupling == 0) {
      return source;
    }
    ComplexMatrix loop =
        Products.times(
            ComplexMatrix.of(
                size,
                size,
                (m, k) -> state(states[m]).times(input.get(m, k)).times(state(states[k]))),
            output);
    ZMatrixRMaj solution = new ZMatrixRMaj(size, tx);
    CommonOps_ZDRM.solve(
        Ejml.dense(
            ComplexMatrix.of(
                size, size, (m, k) -> (m == k ? Complex.ONE : Complex.ZERO).minus(loop.get(m, k)))),
        Ejml.dense(source),
        solution);
    return ComplexMatrix.of(
        size, tx, (m, t) -> new Complex(solution.getReal(m, t), solution.getImag(m, t)));
  }

  /** Coupling that falls with the square of the distance, and has no end. */
  private ComplexMatrix face(SplittableRandom random) {
    int width = geometry.ms1().columns();
    double ownRad = random.nextDouble(2 * Math.PI);
    double perElementRad = random.nextDouble(2.5, 4);
    return ComplexMatrix.of(
        geometry.ms1().count(),
        geometry.ms1().count(),
        (m, k) -> {
          int rows = m / width - k / width;
          double distance = Math.hypot(rows, m % width - k % width);
          return m == k
              ? Complex.polar(coupling, ownRad)
              : Complex.polar(coupling / distance / distance, -perElementRad * distance);
        });
  }

  private ComplexMatrix channel(int antennas, SplittableRandom random) {
    int width = geometry.ms1().columns();
    double[] steps = random.doubles(3, -2, 2).toArray();
    return ComplexMatrix.of(
        antennas,
        geometry.ms1().count(),
        (a, m) -> {
          int row = m / width;
          return lineOfSight
              ? Complex.polar(1, a * steps[0] + row * steps[1] + m % width * steps[2])
              : Complex.gaussian(random);
        });
  }
}
