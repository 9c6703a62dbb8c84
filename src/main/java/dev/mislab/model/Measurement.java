package dev.mislab.model;

import dev.mislab.base.InputException;
import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.UnaryOperator;

/**
 * All that an estimator is given.
 *
 * @param y rx x tx x S x (positions measured)
 * @param patterns C, which is S x M: the same at all positions, or one for each slab
 * @param positions which position, from 0, each slab of {@code y} was measured at
 * @param visitOrder the slabs of {@code y} in the order of measuring; drift is 1 at the first
 * @param noiseVariance the noise of an entry of {@code y}, if the receiver measured it
 * @param kind that of the surface, if anyone has said
 */
public record Measurement(
    Geometry geometry,
    Tensor y,
    BySlab patterns,
    int[] positions,
    int[] visitOrder,
    OptionalDouble noiseVariance,
    Optional<CheckSnapshots> checks,
    Optional<SurfaceKind> kind) {
  public Measurement {
    ComplexMatrix c = patterns.at(0);
    if (c.rows() != y.slots() || c.columns() != geometry.ms1().count()) {
      throw InputException.of(
          "C is %d x %d, but %d slots in Y and an MS1 of %s need %d x %d (slots x elements)",
          c.rows(), c.columns(), y.slots(), geometry.ms1(), y.slots(), geometry.ms1().count());
    }
    int count = geometry.positions().count();
    if (positions.length != y.positions()) {
      throw InputException.of(
          "Y holds %d positions on its last axis, but %d are expected; check the sizes of MS1"
              + " and MS2, or list the measured ones in `positions`%s",
          y.positions(),
          positions.length,
          y.positions() == 1 ? "; for a surface with no MS2, give --ms2 none" : "");
    }
    if (Arrays.stream(positions).filter(u -> u >= 0 && u < count).distinct().count()
        != positions.length) {
      throw InputException.of("`positions` must be different numbers from 1 to %d", count);
    }
    requireOneEach("C", patterns, y);
    checks.ifPresent(check -> requireFitting(check, y, c.columns()));
  }

  /** A measurement of a surface of unknown kind. */
  public Measurement(
      Geometry geometry,
      Tensor y,
      BySlab patterns,
      int[] positions,
      int[] visitOrder,
      OptionalDouble noiseVariance,
      Optional<CheckSnapshots> checks) {
    this(geometry, y, patterns, positions, visitOrder, noiseVariance, checks, Optional.empty());
  }

  /** A measurement without check snapshots. */
  public Measurement(
      Geometry geometry,
      Tensor y,
      BySlab patterns,
      int[] positions,
      int[] visitOrder,
      OptionalDouble noiseVariance) {
    this(geometry, y, patterns, positions, visitOrder, noiseVariance, Optional.empty());
  }

  /** A measurement with the same S x M patterns at every position. */
  public Measurement(
      Geometry geometry,
      Tensor y,
      ComplexMatrix c,
      int[] positions,
      int[] visitOrder,
      OptionalDouble noiseVariance) {
    this(geometry, y, BySlab.shared(c), positions, visitOrder, noiseVariance);
  }

  /** A measurement whose slabs were taken in the order given, with unknown noise. */
  public static Measurement of(Geometry geometry, Tensor y, ComplexMatrix c, int[] positions) {
    return of(geometry, y, BySlab.shared(c), positions);
  }

  public static Measurement of(Geometry geometry, Tensor y, BySlab c, int[] positions) {
    int[] order = new int[positions.length];
    Arrays.setAll(order, slab -> slab);
    return new Measurement(geometry, y, c, positions, order, OptionalDouble.empty());
  }

  /**
   * The snapshots that were not measured, which are all zero. Snapshot (s, u) is numbered u S + s.
   */
  public BitSet missing() {
    BitSet missing = new BitSet();
    for (int u = 0; u < y.positions(); u++) {
      double[] energies = y.slab(u).columnEnergies();
      for (int s = 0; s < energies.length; s++) {
        missing.set(u * energies.length + s, energies[s] == 0);
      }
    }
    return missing;
  }

  public Measurement withChecks(CheckSnapshots snapshots) {
    return new Measurement(
        geometry, y, patterns, positions, visitOrder, noiseVariance, Optional.of(snapshots), kind);
  }

  public Measurement withKind(Optional<SurfaceKind> said) {
    return new Measurement(
        geometry, y, patterns, positions, visitOrder, noiseVariance, checks, said);
  }

  /** The same snapshots, with a change made to the patterns and to the check patterns. */
  public Measurement withPatterns(UnaryOperator<BySlab> change) {
    return new Measurement(
        geometry,
        y,
        change.apply(patterns),
        positions,
        visitOrder,
        noiseVariance,
        checks.map(own -> new CheckSnapshots(own.y(), change.apply(own.patterns()))),
        kind);
  }

  /** The same patterns and positions at another frequency. */
  public Measurement withSnapshots(Tensor otherY, Optional<Tensor> checkY, OptionalDouble noise) {
    return new Measurement(
        geometry,
        otherY,
        patterns,
        positions,
        visitOrder,
        noise,
        checks.flatMap(own -> checkY.map(other -> new CheckSnapshots(other, own.patterns()))),
        kind);
  }

  /** The same set-up with other snapshots and patterns, and no check snapshots. */
  public Measurement withData(Tensor otherY, BySlab otherPatterns) {
    return new Measurement(geometry, otherY, otherPatterns, positions, visitOrder, noiseVariance)
        .withKind(kind);
  }

  private static void requireOneEach(String name, BySlab patterns, Tensor y) {
    if (!patterns.isShared() && patterns.matrices().size() != y.positions()) {
      throw InputException.of(
          "%s has patterns for %d positions on its last axis, but Y has %d; save one set for each",
          name, patterns.matrices().size(), y.positions());
    }
  }

  private static void requireFitting(CheckSnapshots check, Tensor y, int elements) {
    Tensor other = check.y();
    ComplexMatrix c = check.patterns().at(0);
    if (other.rx() != y.rx() || other.tx() != y.tx() || other.positions() != y.positions()) {
      throw InputException.of(
          "Y_check is %d x %d x %d x %d, but beside this Y it must be %d x %d x (check slots) x %d",
          other.rx(), other.tx(), other.slots(), other.positions(), y.rx(), y.tx(), y.positions());
    }
    if (c.rows() != other.slots() || c.columns() != elements) {
      throw InputException.of(
          "C_check has %d x %d values for a position, but it needs %d x %d (check slots x elements)",
          c.rows(), c.columns(), other.slots(), elements);
    }
    requireOneEach("C_check", check.patterns(), y);
  }
}
