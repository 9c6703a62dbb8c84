package dev.mislab.estimate.model;

import dev.mislab.base.StoppedException;
import dev.mislab.math.Cholesky;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Solves with the Fisher information, and inverts it. Its first antennas have one M x M block each,
 * all alike, and none between them. Eliminating those leaves a dense matrix over the "kept"
 * unknowns.
 *
 * @param links for each eliminated antenna, its rows of the kept columns, whitened by the block
 * @param factor of the reduced matrix with its ridge
 */
record Elimination(
    Model model,
    ComplexMatrix.Entries information,
    Cholesky block,
    List<ComplexMatrix> links,
    ComplexMatrix reduced,
    Cholesky factor) {
  /** Some directions change no snapshot, such as a scale moved from G to H. A ridge bounds them. */
  private static final double RIDGE = 1e-11;

  /** A larger ridge would make an undetermined unknown look determined. */
  private static final double LARGEST_RIDGE = 1e-8;

  /** A variance this many times that of an orthogonal design is only bounded by the ridge. */
  private static final double UNDETERMINED = 1e6;

  /**
   * Raises the diagonal by the least part from {@code ridge} to {@code largest} that works. Where
   * the data determines nothing, the elimination leaves only rounding, which may be negative.
   */
  static Optional<Elimination> of(
      Model model, ComplexMatrix.Entries information, int antennas, double ridge, double largest) {
    int elements = model.elements();
    int first = antennas * elements;
    int kept = model.unknowns() - first;
    int size = Math.min(first, elements);
    Optional<Cholesky> block =
        Cholesky.ifSemidefinite(ComplexMatrix.of(size, size, information), ridge);
    if (block.isEmpty()) {
      return Optional.empty();
    }
    ComplexMatrix reduced =
        ComplexMatrix.of(kept, kept, (i, j) -> information.at(first + i, first + j));
    List<ComplexMatrix> links = new ArrayList<>();
    for (int a = 0; a < antennas; a++) {
      StoppedException.throwIfInterrupted();
      int row = a * elements;
      links.add(
          block
              .get()
              .whiten(
                  ComplexMatrix.of(elements, kept, (m, j) -> information.at(row + m, first + j))));
      Products.addLowerProduct(reduced, Products.times(-1, links.get(a).adjoint()), links.get(a));
    }
    Products.mirrored(reduced, -1);
    for (double raise = ridge; raise < 2 * largest; raise *= 10) {
      ComplexMatrix raised = reduced.copy();
      for (int i = 0; i < kept; i++) {
        raised.re(i)[i] =
            Math.max(0, raised.re(i)[i]) + raise * information.at(first + i, first + i).re();
      }
      Optional<Cholesky> factor = Cholesky.ifSemidefinite(raised);
      if (factor.isPresent()) {
        return Optional.of(
            new Elimination(model, information, block.get(), links, reduced, factor.get()));
      }
    }
    return Optional.empty();
  }

  /** For noise of unit variance. */
  static Variances variances(Model model, ComplexMatrix.Entries information, int antennas) {
    return of(model, information, antennas, RIDGE, LARGEST_RIDGE)
        .map(Elimination::invert)
        .orElseGet(() -> Variances.all(model, Double.POSITIVE_INFINITY));
  }

  /** The x for a right-hand side, both as rows. */
  ComplexMatrix solve(ComplexMatrix b) {
    int elements = model.elements();
    ComplexMatrix own =
        block.whiten(
            ComplexMatrix.of(elements, links.size(), (m, a) -> b.get(0, a * elements + m)));
    ComplexMatrix left =
        ComplexMatrix.of(1, reduced.rows(), (row, i) -> b.get(0, firstKept() + i).conjugate());
    ComplexMatrix negated = Products.times(-1, own.adjoint());
    for (int a = 0; a < links.size(); a++) {
      Products.addRows(left, 0, negated.re(a), negated.im(a), links.get(a));
    }
    ComplexMatrix conjugate = factor.solveRows(left.conjugate()).conjugate();
    ComplexMatrix eliminated =
        block.unwhiten(
            own.map((m, a, value) -> value.minus(Products.inner(conjugate, 0, links.get(a), m))));
    return b.map(
        (row, i, unused) ->
            i < firstKept()
                ? eliminated.get(i % elements, i / elements)
                : conjugate.get(0, i - firstKept()).conjugate());
  }

  /**
   * Each kept unknown errs by its row of a root times white noise. An eliminated one follows those,
   * and has an error of its own too. An entry of the cascade errs by H dG + G dH.
   */
  private Variances invert() {
    int elements = model.elements();
    ComplexMatrix root = factor.inverseFactor().adjoint();
    double[] own = links.isEmpty() ? new double[elements] : block.inverseFactor().columnEnergies();
    boolean gFirst = model.firstOfG() == 0;
    ComplexMatrix many = gFirst ? model.g() : model.ht();
    ComplexMatrix few = gFirst ? model.ht() : model.g();
    double[] fewEnergies = few.columnEnergies();
    double[][] cascade = new double[many.rows() * few.rows()][elements];
    for (int a = 0; a < many.rows(); a++) {
      StoppedException.throwIfInterrupted();
      ComplexMatrix ofMany =
          links.isEmpty()
              ? root.selectRows(IntStream.range(a * elements, (a + 1) * elements).toArray())
              : Products.times(-1, factor.whiten(block.unwhiten(links.get(a)).adjoint()).adjoint());
      for (int b = 0; b < few.rows(); b++) {
        for (int m = 0; m < elements; m++) {
          ComplexMatrix error = new ComplexMatrix(1, root.columns());
          Products.addRow(error, 0, few.get(b, m), ofMany, m);
          Products.addRow(
              error, 0, many.get(a, m), root, (many.rows() + b) * elements + m - firstKept());
          cascade[gFirst ? b * many.rows() + a : a * few.rows() + b][m] =
              bounded(
                  error.energy() + few.get(b, m).power() * own[m],
                  information.at(m, m).re() / fewEnergies[m]);
        }
      }
    }
    Variances unknown = Variances.all(model, Double.NaN);
    int first = model.firstOf(model.layer());
    for (int n = 0; n < model.layer().size(); n++) {
      unknown.theta()[n] =
          bounded(
              Products.inner(root, root, first + n - firstKept()).re(),
              information.at(first + n, first + n).re());
    }
    return new Variances(cascade, unknown.theta(), term -> covariance(term, root));
  }

  /** Directions that change no snapshot are left out, by taking N^-1 N N^-1 for N^-1. */
  private ComplexMatrix covariance(Term term, ComplexMatrix root) {
    int first = model.firstOf(term) - firstKept();
    ComplexMatrix rows =
        Products.times(
            root.selectRows(IntStream.range(first, first + term.size()).toArray()), root.adjoint());
    return Products.times(Products.times(rows, reduced), rows.adjoint());
  }

  private int firstKept() {
    return links.size() * model.elements();
  }

  private static double bounded(double variance, double information) {
    return information > 0 && variance * information < UNDETERMINED
        ? variance
        : Double.POSITIVE_INFINITY;
  }
}
