package dev.mislab.estimate.model;

import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Which unknowns a fit has besides G and H. */
public record Model(LayerKind layer, List<Term> terms) {
  public Model {
    terms = terms.stream().distinct().sorted(Comparator.comparing(Term::key)).toList();
  }

  public static Model plain(LayerKind layer) {
    return new Model(layer, List.of());
  }

  public boolean has(Term term) {
    return terms.contains(term);
  }

  public Model withLayer(LayerKind other) {
    return new Model(other, terms);
  }

  public Model with(Term term, boolean on) {
    Stream<Term> others = terms.stream().filter(other -> !other.equals(term));
    return new Model(layer, (on ? Stream.concat(others, Stream.of(term)) : others).toList());
  }

  /** The groups of unknowns that are solved for, in the order of a sweep. */
  public List<Unknowns> unknowns() {
    return Stream.<Unknowns>concat(
            Stream.of(layer), terms.stream().filter(term -> term.isSeparateFrom(layer)))
        .toList();
  }

  /** The terms that are eliminated from the data. */
  List<Term> projections() {
    return terms.stream().filter(term -> term.slotsUsed() > 0).toList();
  }

  /** How many slots of each position the terms use up. */
  public int slotsUsed() {
    return terms.stream().mapToInt(Term::slotsUsed).sum();
  }

  /** What the terms leave of a matrix with one row a slot. */
  public ComplexMatrix project(ComplexMatrix bySlot) {
    ComplexMatrix left = bySlot;
    for (Term term : terms) {
      left = term.project(left);
    }
    return left;
  }

  /** What the terms leave of the patterns. */
  public BySlab project(BySlab patterns) {
    return slotsUsed() == 0
        ? patterns
        : patterns.map(c -> SufficientStatistics.withExactZeros(c, project(c)));
  }
}
