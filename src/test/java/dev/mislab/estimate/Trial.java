package dev.mislab.estimate;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.uncertainty.CramerRaoBound;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** One seeded draw of the model, summed term by term, with its truth. */
public record Trial(
    Measurement measurement,
    CramerRaoBound.Truth truth,
    ComplexMatrix cascade,
    ComplexMatrix d,
    double noiseVariance,
    double noiseEnergy) {

  /** Gives a new value for an entry of Y, by antenna pair, slot and slab. */
  interface Change {
    Complex of(int pair, int slot, int slab, Complex value);
  }

  /** The paper's setting at 10 dB with random patterns, until a field is changed. */
  public static final class Setup {
    Geometry geometry = Geometry.parse("8x8", "2x2");
    int rx = 8;
    int tx = 4;
    int slots = 64;
    double snrDb = 10;
    ComplexMatrix c;
    int[] positions;
    double driftDeg;
    double leakage;
    double edge;
    boolean lineOfSight;
    boolean varied;

    public Setup layers(String ms1, String ms2) {
      geometry = Geometry.parse(ms1, ms2);
      return this;
    }

    public Setup antennas(int receive, int transmit) {
      rx = receive;
      tx = transmit;
      return this;
    }

    public Setup slots(int count) {
      slots = count;
      return this;
    }

    Setup patterns(ComplexMatrix matrix) {
      c = matrix;
      return slots(matrix.rows());
    }

    Setup dft(int count) {
      return patterns(PatternSet.dft(count, geometry.ms1().count(), StateTable.ideal(16)).matrix());
    }

    public Setup snrDb(double db) {
      snrDb = db;
      return this;
    }

    Setup positions(int... measured) {
      positions = measured;
      return this;
    }

    /** A random walk of phase, and leakage of this amplitude relative to the surface's path. */
    Setup room(double stepDeg, double amplitude) {
      driftDeg = stepDeg;
      leakage = amplitude;
      return this;
    }

    /** The element to the right of each MS2 row is disturbed by this much. */
    Setup edge(double amount) {
      edge = amount;
      return this;
    }

    /** New random patterns at every position. */
    public Setup varied() {
      varied = true;
      return this;
    }

    Setup lineOfSight() {
      lineOfSight = true;
      return this;
    }

    public Trial draw(long seed) {
      return Trial.draw(this, Seeds.stream(seed, "trial"));
    }
  }

  public static Setup paper() {
    return new Setup();
  }

  /** 4x4 and 2x2 with 4 x 2 antennas and 24 slots: quick enough for many trials. */
  public static Setup small() {
    return new Setup().layers("4x4", "2x2").antennas(4, 2).slots(24);
  }

  Trial changed(Change change) {
    Tensor old = measurement.y();
    Tensor y = new Tensor(old.rx(), old.tx(), old.slots(), old.positions());
    for (int u = 0; u < y.positions(); u++) {
      for (int p = 0; p < cascade.rows(); p++) {
        for (int s = 0; s < y.slots(); s++) {
          y.slab(u).set(p, s, change.of(p, s, u, old.slab(u).get(p, s)));
        }
      }
    }
    Measurement other =
        Measurement.of(measurement.geometry(), y, measurement.patterns(), measurement.positions());
    return new Trial(other, truth, cascade, d, noiseVariance, noiseEnergy);
  }

  Estimate fit(Method method) {
    return Estimator.fit(measurement, FitOptions.of(method).withResponse(d));
  }

  Estimate quickFit(Method method) {
    return Estimator.fit(measurement, FitOptions.of(method).withResponse(d).withoutErrorBars());
  }

  double nmseDb(Estimate estimate) {
    return Score.nmseDb(estimate.cascade(), cascade);
  }

  double boundDb() {
    return CramerRaoBound.cascadeNmseDb(
        measurement.geometry(),
        truth,
        measurement.patterns(),
        measurement.positions(),
        noiseVariance);
  }

  /** The NMSE after the one complex gain, common to all entries, that makes it least. */
  public static double nmseUpToGainDb(ComplexMatrix estimate, ComplexMatrix truth) {
    double explained = Products.inner(estimate, truth).power() / estimate.energy();
    return Decibels.of(1 - explained / truth.energy());
  }

  private static Trial draw(Setup setup, SplittableRandom random) {
    int elements = setup.geometry.ms1().count();
    int[] positions = setup.positions == null ? setup.geometry.allPositions() : setup.positions;
    ComplexMatrix g = channel(setup.rx, elements, setup.lineOfSight, random);
    ComplexMatrix h = channel(elements, setup.tx, setup.lineOfSight, random);
    List<Complex> theta = new ArrayList<>();
    for (int n = 0; n < setup.geometry.ms2().count(); n++) {
      theta.add(phase(random));
    }
    BySlab c =
        setup.c == null
            ? new BySlab(
                Stream.generate(
                        () -> ComplexMatrix.of(setup.slots, elements, (s, m) -> phase(random)))
                    .limit(setup.varied ? positions.length : 1)
                    .toList())
            : BySlab.shared(setup.c);
    ComplexMatrix d = response(setup, theta).selectRows(positions);
    ComplexMatrix cascade =
        ComplexMatrix.of(
            setup.rx * setup.tx,
            elements,
            (p, m) -> g.get(p % setup.rx, m).times(h.get(m, p / setup.rx)));
    Tensor y = new Tensor(setup.rx, setup.tx, setup.slots, positions.length);
    double power = fillWithSurfacePath(y, cascade, c, d);
    double noiseVariance = power / Decibels.toPowerRatio(setup.snrDb);
    double noiseEnergy =
        addRoomAndNoise(y, setup, Math.sqrt(power), Math.sqrt(noiseVariance), random);
    return new Trial(
        Measurement.of(setup.geometry, y, c, positions),
        new CramerRaoBound.Truth(g, h, theta),
        cascade,
        d,
        noiseVariance,
        noiseEnergy);
  }

  private static ComplexMatrix response(Setup setup, List<Complex> theta) {
    Geometry geometry = setup.geometry;
    ComplexMatrix d = geometry.idealResponse(theta);
    int width = geometry.ms2().columns();
    for (int u = 0; u < d.rows(); u++) {
      for (int n = width - 1; n < theta.size(); n += width) {
        if (geometry.column(u) + width < geometry.ms1().columns()) {
          d.add(u, geometry.covered(u, n) + 1, new Complex(0, setup.edge));
        }
      }
    }
    return d;
  }

  private static double fillWithSurfacePath(
      Tensor y, ComplexMatrix cascade, BySlab c, ComplexMatrix d) {
    double energy = 0;
    for (int u = 0; u < y.positions(); u++) {
      for (int p = 0; p < cascade.rows(); p++) {
        for (int m = 0; m < cascade.columns(); m++) {
          Complex path = cascade.get(p, m).times(d.get(u, m));
          for (int s = 0; s < y.slots(); s++) {
            y.slab(u).add(p, s, path.times(c.at(u).get(s, m)));
          }
        }
      }
      energy += y.slab(u).energy();
    }
    return energy / cascade.rows() / y.slots() / y.positions();
  }

  private static double addRoomAndNoise(
      Tensor y, Setup setup, double signal, double noise, SplittableRandom random) {
    ComplexMatrix leak = channel(setup.rx * setup.tx, 1, false, random);
    double phaseRad = 0;
    double noiseEnergy = 0;
    for (int u = 0; u < y.positions(); u++) {
      ComplexMatrix slab = y.slab(u);
      Complex gain = Complex.polar(1, phaseRad);
      for (int p = 0; p < slab.rows(); p++) {
        for (int s = 0; s < y.slots(); s++) {
          Complex clean = slab.get(p, s).plus(leak.get(p, 0).times(setup.leakage * signal));
          Complex drawn = Complex.gaussian(random).times(noise);
          noiseEnergy += drawn.power();
          slab.set(p, s, clean.times(gain).plus(drawn));
        }
      }
      phaseRad += Math.toRadians(setup.driftDeg) * random.nextGaussian();
    }
    return noiseEnergy;
  }

  private static ComplexMatrix channel(
      int rows, int columns, boolean rankOne, SplittableRandom random) {
    if (!rankOne) {
      return ComplexMatrix.of(rows, columns, (i, j) -> Complex.gaussian(random));
    }
    double rowRad = random.nextDouble(2 * Math.PI);
    double columnRad = random.nextDouble(2 * Math.PI);
    return ComplexMatrix.of(rows, columns, (i, j) -> Complex.polar(1, i * rowRad + j * columnRad));
  }

  private static Complex phase(SplittableRandom random) {
    return Complex.polar(1, random.nextDouble(2 * Math.PI));
  }
}
