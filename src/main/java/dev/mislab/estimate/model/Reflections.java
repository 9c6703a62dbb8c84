package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.SurfaceKind;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/**
 * The faces of MS1, from which a wave comes back to the phase shifters. A reflective surface has
 * one, and a transmissive surface two.
 *
 * @param faces in the order in which a wave meets them, once it has passed the shifters
 */
public record Reflections(List<Face> faces) {
  /** Bounces are summed while each has less than this part of the energy of the last. */
  private static final double FADING = 0.8;

  private static final int MOST_KRYLOV_STEPS = 40;

  /** A first bounce with this many times the source's energy means patterns on another scale. */
  private static final double RUNAWAY = 100;

  /**
   * Bounces that add up to more than this many times the source's energy are the fit's own
   * resonance.
   */
  private static final double RESONANT = 9;

  /** The waves of so many snapshots stay in the cache. */
  private static final int TOGETHER = 256;

  public SurfaceKind kind() {
    return faces.size() == 1 ? SurfaceKind.REFLECTIVE : SurfaceKind.TRANSMISSIVE;
  }

  /** With MS2 in front of the face that the wave leaves by. */
  Reflections with(Ports ports) {
    List<Face> all = new ArrayList<>(faces);
    all.set(
        0, new Face(faces.get(0).grid(), faces.get(0).taps(), ports.passed(), ports.fromPorts()));
    return new Reflections(all);
  }

  /** The conjugate of the surface as a wave from the receiver's side meets it. */
  Reflections adjoint() {
    List<Face> all = new ArrayList<>();
    faces.forEach(face -> all.add(0, face.adjoint()));
    return new Reflections(all);
  }

  /**
   * Solves x = source + one round trip of x, where {@code c} holds the phase shifters.
   *
   * @param negligible a bounce with less than this part of the source's energy ends the sum
   */
  ComplexMatrix bounced(ComplexMatrix c, ComplexMatrix source, double negligible) {
    ComplexMatrix sum = new ComplexMatrix(c.rows(), c.columns());
    int parts = 1 + (c.columns() - 1) / TOGETHER;
    for (int i = 0; i < parts; i++) {
      int first = (int) ((long) i * c.columns() / parts);
      int count = (int) ((i + 1L) * c.columns() / parts) - first;
      ComplexMatrix part =
          summed(c.columns(first, count), source.columns(first, count), negligible);
      for (int m = 0; m < sum.rows(); m++) {
        System.arraycopy(part.re(m), 0, sum.re(m), first, count);
        System.arraycopy(part.im(m), 0, sum.im(m), first, count);
      }
    }
    return sum;
  }

  /**
   * Fitted taps need not be passive, so a new pattern may meet a resonance that the surface does
   * not have. The stronger that is, the less of it is kept.
   *
   * @param waves the source with all its bounces
   */
  ComplexMatrix bounded(ComplexMatrix source, ComplexMatrix waves) {
    ComplexMatrix bounces = Products.plus(waves, -1, source);
    double[] first = source.columnEnergies();
    double[] held = bounces.columnEnergies();
    boolean resonates =
        IntStream.range(0, held.length).anyMatch(i -> held[i] > RESONANT * first[i]);
    if (!resonates || faces.stream().allMatch(Face::isSurelyPassive)) {
      return waves;
    }
    return Products.plus(
        source,
        1,
        bounces.map(
            (m, i, value) ->
                held[i] > RESONANT * first[i]
                    ? value.times(RESONANT * first[i] / held[i])
                    : value));
  }

  private ComplexMatrix summed(ComplexMatrix c, ComplexMatrix source, double negligible) {
    ComplexMatrix sum = source.copy();
    ComplexMatrix bounce = source.copy();
    ComplexMatrix back = new ComplexMatrix(c.rows(), c.columns());
    double[] first = source.columnEnergies();
    double total = StatUtils.sum(first);
    for (double last = total; last > negligible * total; ) {
      roundTrip(c, bounce, back);
      double[] energies = bounce.columnEnergies();
      double energy = StatUtils.sum(energies);
      if (!(energy <= RUNAWAY * total)) {
        return Products.times(Double.NaN, sum);
      }
      if (energy > FADING * last) {
        int[] open =
            IntStream.range(0, first.length)
                .filter(i -> energies[i] > negligible * first[i])
                .toArray();
        ComplexMatrix rest =
            solved(c.selectColumns(open), bounce.selectColumns(open), negligible * total);
        for (int i = 0; i < open.length * c.rows(); i++) {
          bounce.set(
              i / open.length, open[i % open.length], rest.get(i / open.length, i % open.length));
        }
        energy = 0;
      }
      Products.add(sum, 1, bounce);
      last = energy;
    }
    return sum;
  }

  /** The sum of bounces that fade slowly or not at all, by conjugate residuals for each column. */
  private ComplexMatrix solved(ComplexMatrix c, ComplexMatrix source, double unsolved) {
    ComplexMatrix sum = new ComplexMatrix(c.rows(), c.columns());
    ComplexMatrix left = source.copy();
    List<ComplexMatrix> directions = new ArrayList<>();
    List<ComplexMatrix> images = new ArrayList<>();
    while (images.size() < MOST_KRYLOV_STEPS && left.energy() > unsolved) {
      ComplexMatrix direction = left.copy();
      ComplexMatrix trip = left.copy();
      roundTrip(c, trip, new ComplexMatrix(c.rows(), c.columns()));
      ComplexMatrix image = Products.plus(left, -1, trip);
      for (int k = 0; k < images.size(); k++) {
        ComplexMatrix overlap = Products.times(-1, shares(images.get(k), image));
        addByColumn(image, overlap, images.get(k));
        addByColumn(direction, overlap, directions.get(k));
      }
      ComplexMatrix step = shares(image, left);
      addByColumn(sum, step, direction);
      addByColumn(left, Products.times(-1, step), image);
      directions.add(direction);
      images.add(image);
    }
    return sum;
  }

  /** For each column, the multiple of {@code basis} that is nearest to {@code waves}. */
  private static ComplexMatrix shares(ComplexMatrix basis, ComplexMatrix waves) {
    double[] energies = basis.columnEnergies();
    return Products.columnInners(basis, waves)
        .map(
            (row, i, match) ->
                energies[i] > Double.MIN_NORMAL ? match.times(1 / energies[i]) : Complex.ZERO);
  }

  private static void addByColumn(ComplexMatrix sum, ComplexMatrix factors, ComplexMatrix waves) {
    for (int m = 0; m < sum.rows(); m++) {
      Products.addRowProduct(sum, m, factors, 0, waves, m);
    }
  }

  /** Sends waves once round the faces, in place. {@code back} is scratch space. */
  private void roundTrip(ComplexMatrix c, ComplexMatrix waves, ComplexMatrix back) {
    for (Face face : faces) {
      face.reflect(waves, back);
      for (int m = 0; m < c.rows(); m++) {
        waves.clearRow(m);
        Products.addRowProduct(waves, m, c, m, back, m);
      }
    }
  }

  /** What falls on the shifters again, of a wave that the first face has sent back. */
  ComplexMatrix incident(ComplexMatrix reflected, Supplier<ComplexMatrix> returned) {
    return faces.size() == 1 ? reflected : faces.get(1).reflected(returned.get());
  }
}
