package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.SurfaceKind;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;

/**
 * The values of all unknowns: G, H, a layer and any further terms. A snapshot is G diag(response) P
 * H, where P holds the pattern, plus the {@link Nuisance}. {@link Reflections} and {@link Ports}
 * add further paths.
 *
 * <p>A change of the unknowns is one row. It has the side with more antennas first, antenna by
 * antenna, then the other side, and then the values of each term.
 */
public final class Model {
  private final ComplexMatrix g;
  private final ComplexMatrix ht;
  private final List<Term> terms;
  private final Map<String, ComplexMatrix> responses = new HashMap<>();

  /** {@code g} is rx x M, and {@code ht} is the transpose of H, tx x M. */
  public Model(ComplexMatrix g, ComplexMatrix ht, Layer layer) {
    this(g, ht, List.of(layer));
  }

  private Model(ComplexMatrix g, ComplexMatrix ht, List<Term> terms) {
    this.g = g;
    this.ht = ht;
    this.terms = terms;
  }

  /** A model whose channels are still to be guessed. */
  public static Model blank(Observations data, Layer layer) {
    return new Model(
        new ComplexMatrix(data.rx(), data.elements()),
        new ComplexMatrix(data.tx(), data.elements()),
        layer);
  }

  public ComplexMatrix g() {
    return g;
  }

  public ComplexMatrix ht() {
    return ht;
  }

  public ComplexMatrix cascade() {
    return Products.khatriRao(ht, g);
  }

  /** The Gram matrix of the cascade's columns. */
  public ComplexMatrix cascadeGram() {
    return Products.elementwise(Products.gram(g), Products.gram(ht));
  }

  public int elements() {
    return g.columns();
  }

  public Layer layer() {
    return (Layer) terms.get(0);
  }

  /** The layer, and then the others in the order in which they were added. */
  public List<Term> terms() {
    return terms;
  }

  public List<ResponseTerm> gains() {
    return terms.stream()
        .filter(ResponseTerm.class::isInstance)
        .map(ResponseTerm.class::cast)
        .toList();
  }

  public <T extends Term> Optional<T> term(Class<T> kind) {
    return terms.stream().filter(kind::isInstance).map(kind::cast).findFirst();
  }

  public boolean has(Term term) {
    return indexOf(term) >= 0;
  }

  /** Whether the model has the term, or a free D that takes it in. */
  public boolean holds(Term term) {
    return has(term) || (term instanceof ResponseTerm && layer().isFree());
  }

  /** This model with a term in place of any other of its key. */
  public Model with(Term term) {
    List<Term> all = new ArrayList<>(terms);
    if (has(term)) {
      all.set(indexOf(term), term);
    } else {
      all.add(term);
    }
    return new Model(g, ht, all);
  }

  public Model without(Term term) {
    return new Model(g, ht, terms.stream().filter(t -> !t.key().equals(term.key())).toList());
  }

  /** This model with no gain but its layer. */
  public Model withoutGains() {
    return new Model(
        g,
        ht,
        terms.stream().filter(t -> t instanceof Layer || !(t instanceof ResponseTerm)).toList());
  }

  public Model withChannels(ComplexMatrix otherG, ComplexMatrix otherHt) {
    return new Model(otherG, otherHt, terms);
  }

  /** This model with a change made to each term. */
  public Model withEach(UnaryOperator<Term> change) {
    return new Model(g, ht, terms.stream().map(change).toList());
  }

  /** This model for some of its antennas. */
  public Model ofAntennas(int[] rx, int[] tx) {
    return withChannels(g.selectRows(rx), ht.selectRows(tx))
        .withEach(term -> term.ofAntennas(rx, tx));
  }

  /** This model with each element's G times a factor. */
  public Model rescaled(IntFunction<Complex> factor) {
    return withChannels(g.map((r, m, value) -> value.times(factor.apply(m))), ht);
  }

  /** The same cascade, with a factor moved from each element's H to its G. */
  public Model split(IntFunction<Complex> factor) {
    return withChannels(
        rescaled(factor).g, ht.map((t, m, value) -> value.dividedBy(factor.apply(m))));
  }

  /**
   * Splits each element's scale by the convention: G and H get equal norms, and the first transmit
   * antenna's entry of H is real and not negative. Coupling fixes the split, which then stays.
   */
  public Model balanced() {
    double[] gEnergy = g.columnEnergies();
    double[] hEnergy = ht.columnEnergies();
    return isCoupled()
        ? this
        : split(
            m ->
                gEnergy[m] > 0 && hEnergy[m] > 0
                    ? Complex.polar(
                        Math.pow(hEnergy[m] / gEnergy[m], 0.25), ht.get(0, m).phaseRad())
                    : Complex.ONE);
  }

  public boolean isLinear() {
    return terms.stream().allMatch(Term::isLinear);
  }

  public boolean isCoupled() {
    return reflections().isPresent();
  }

  /** The kind that the coupling has. Without any, the two kinds are one model. */
  public Optional<SurfaceKind> kind() {
    return reflections().map(Reflections::kind);
  }

  public boolean isReflective() {
    return kind().equals(Optional.of(SurfaceKind.REFLECTIVE));
  }

  Ports ports(int slab) {
    return terms.stream()
        .flatMap(term -> term.ports(slab).stream())
        .findFirst()
        .orElseGet(() -> Ports.none(this));
  }

  /** The gain of each element at each position, slabs x M: D times every other gain. */
  public ComplexMatrix response() {
    return responseWithout("");
  }

  public ComplexMatrix responseWithout(Term term) {
    return responseWithout(term.key());
  }

  private ComplexMatrix responseWithout(String key) {
    return responses.computeIfAbsent(
        key,
        unused -> {
          ComplexMatrix d = layer().d();
          ComplexMatrix response =
              layer().key().equals(key) ? ComplexMatrix.ones(d.rows(), d.columns()) : d;
          for (Term term : terms.subList(1, terms.size())) {
            if (term instanceof ResponseTerm gain && !gain.key().equals(key)) {
              response = gain.scaled(response);
            }
          }
          return response;
        });
  }

  /** What the elements really do for any matrix of nominal values. */
  public ComplexMatrix applied(ComplexMatrix patterns) {
    ComplexMatrix applied = patterns;
    for (Term term : terms) {
      applied = term.applied(applied);
    }
    return applied;
  }

  public Nuisance nuisance() {
    Nuisance nuisance = Nuisance.NONE;
    for (Term term : terms) {
      nuisance = term.nuisance(nuisance);
    }
    return nuisance;
  }

  Optional<Reflections> reflections() {
    return terms.stream().flatMap(term -> term.reflections().stream()).findFirst();
  }

  /** The surface's path at one position for M x n patterns, as (tx rx) x n. */
  public ComplexMatrix path(int slab, ComplexMatrix patterns) {
    return new Jacobian(this, new Batch(slab, patterns, new ComplexMatrix(0, 0))).boundedPath();
  }

  public int unknowns() {
    return firstOfTerm(terms.size());
  }

  int firstOfG() {
    return g.rows() < ht.rows() ? ht.rows() * elements() : 0;
  }

  int firstOfH() {
    return g.rows() < ht.rows() ? 0 : g.rows() * elements();
  }

  int firstOf(Term term) {
    return firstOfTerm(indexOf(term));
  }

  private int firstOfTerm(int index) {
    return (g.rows() + ht.rows()) * elements()
        + terms.stream().limit(index).mapToInt(Term::size).sum();
  }

  /**
   * This model with a row of changes added to its unknowns. The part that only moves gain between
   * an element's G and H is applied as a factor. As a sum it would change their product to second
   * order, by more than the coupling changes to first order, and only tiny steps would succeed.
   */
  public Model moved(ComplexMatrix step) {
    ComplexMatrix dg = part(step, firstOfG(), g);
    ComplexMatrix dh = part(step, firstOfH(), ht);
    // Near a null of G or H the factor would be huge, and only a sum can pass through zero.
    ComplexMatrix shifts =
        Products.plus(growth(g, dg), -1, growth(ht, dh))
            .map((row, m, twice) -> twice.times(0.5 / (1 + Math.pow(twice.power() / 4, 2))));
    Model next =
        new Model(
                g.map(
                    (r, m, value) -> value.plus(dg.get(r, m)).minus(value.times(shifts.get(0, m)))),
                ht.map(
                    (t, m, value) -> value.plus(dh.get(t, m)).plus(value.times(shifts.get(0, m)))),
                terms.stream()
                    .map(
                        t ->
                            t.withValues(
                                Products.plus(t.values(), 1, part(step, firstOf(t), t.values()))))
                    .toList())
            .split(m -> Complex.polar(Math.exp(shifts.re(0)[m]), shifts.im(0)[m]));
    for (Term term : next.terms) {
      next = term.settled(next);
    }
    return next;
  }

  /** The part of a row of changes that belongs to some values, in their shape. */
  static ComplexMatrix part(ComplexMatrix step, int first, ComplexMatrix values) {
    return values.map((i, j, unused) -> step.get(0, first + i * values.columns() + j));
  }

  /** By what part of itself a change makes each column grow. */
  private static ComplexMatrix growth(ComplexMatrix values, ComplexMatrix change) {
    double[] energies = values.columnEnergies();
    return Products.columnInners(values, change)
        .map((row, m, match) -> match.times(energies[m] > 0 ? 1 / energies[m] : 0));
  }

  private int indexOf(Term term) {
    return terms.stream().map(Term::key).toList().indexOf(term.key());
  }
}
