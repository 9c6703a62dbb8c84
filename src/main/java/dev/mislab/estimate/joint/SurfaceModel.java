package dev.mislab.estimate.joint;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The surface's path with every fitted factor: G diag(gains) (I - P A P B)^-1 P H. Its unknowns are
 * numbered G row by row, then H^T row by row, then the values of each factor.
 */
public final class SurfaceModel {
  private final ComplexMatrix g;
  private final ComplexMatrix ht;
  private final List<Factor> factors;
  private final Optional<Reflections> reflections;

  /** {@code g} is rx x M, and {@code ht} is the transpose of H, tx x M. */
  public SurfaceModel(ComplexMatrix g, ComplexMatrix ht, List<Factor> factors) {
    this.g = g;
    this.ht = ht;
    this.factors = List.copyOf(factors);
    reflections = factors.stream().flatMap(factor -> factor.reflections().stream()).findFirst();
  }

  public ComplexMatrix g() {
    return g;
  }

  public ComplexMatrix ht() {
    return ht;
  }

  public List<Factor> factors() {
    return factors;
  }

  public ComplexMatrix cascade() {
    return Products.khatriRao(ht, g);
  }

  private SurfaceModel withFactors(List<Factor> others) {
    return new SurfaceModel(g, ht, others);
  }

  /** The factor of a class, if the model has one. */
  public <F extends Factor> Optional<F> factor(Class<F> kind) {
    return factors.stream().filter(kind::isInstance).map(kind::cast).findFirst();
  }

  /** This model with a factor in place of any other of its class. */
  public SurfaceModel with(Factor factor) {
    return withFactors(
        Stream.concat(without(factor.getClass()).factors.stream(), Stream.of(factor)).toList());
  }

  public SurfaceModel without(Class<? extends Factor> kind) {
    return withFactors(factors.stream().filter(factor -> !kind.isInstance(factor)).toList());
  }

  /** This model with each row of G times a gain. */
  public SurfaceModel withReceiveGains(double[] gains) {
    return new SurfaceModel(
        ComplexMatrix.of(g.rows(), g.columns(), (r, m) -> g.get(r, m).times(gains[r])),
        ht,
        factors);
  }

  /** The waves for M x n patterns at one position. */
  public Waves waves(int slab, ComplexMatrix patterns) {
    return new Waves(this, slab, patterns);
  }

  /** What the elements really do under M x n patterns. */
  public ComplexMatrix applied(ComplexMatrix patterns) {
    ComplexMatrix applied = patterns;
    for (Factor factor : factors) {
      applied = factor.applied(applied);
    }
    return applied;
  }

  /** The gain of each element at a position, from every factor but {@code skipped}. */
  public Complex[] gains(int slab, @Nullable Factor skipped) {
    Complex[] gains = new Complex[g.columns()];
    Arrays.fill(gains, Complex.ONE);
    factors.stream().filter(f -> !f.equals(skipped)).forEach(f -> f.scale(slab, gains));
    return gains;
  }

  Optional<Reflections> reflections() {
    return reflections;
  }

  public int unknowns() {
    return firstUnknown(factors.size());
  }

  /** The number of the first unknown of the factor at this index. */
  int firstUnknown(int factor) {
    return (g.rows() + ht.rows()) * g.columns()
        + factors.stream().limit(factor).mapToInt(f -> f.values().size()).sum();
  }

  /** This model with a row of changes added to its unknowns. */
  SurfaceModel moved(ComplexMatrix step) {
    int elements = g.columns();
    List<Factor> moved = new ArrayList<>();
    for (Factor factor : factors) {
      int first = firstUnknown(moved.size());
      List<Complex> values = factor.values();
      moved.add(
          factor.withValues(
              IntStream.range(0, values.size())
                  .mapToObj(i -> values.get(i).plus(step.get(0, first + i)))
                  .toList()));
    }
    return new SurfaceModel(
        ComplexMatrix.of(
            g.rows(), elements, (r, m) -> g.get(r, m).plus(step.get(0, r * elements + m))),
        ComplexMatrix.of(
            ht.rows(),
            elements,
            (t, m) -> ht.get(t, m).plus(step.get(0, (g.rows() + t) * elements + m))),
        moved);
  }
}
