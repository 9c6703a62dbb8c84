package dev.mislab.estimate.model;

import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * The Fisher information as a matrix, in the order of the model's unknowns. All rows of G share one
 * block, as do all rows of H^T, so the whole is never stored.
 */
public final class NormalMatrix {
  /** Past so many unknowns beside those of the larger side, inverting takes too long. */
  private static final int MOST_KEPT = 1600;

  /** The most entries between the two sides. */
  private static final double MOST_ENTRIES = 8e6;

  private final Model model;
  private final int rx;
  private final int tx;
  private final int elements;
  private final int channels;
  private final ComplexMatrix gBlock;
  private final ComplexMatrix hBlock;

  /** Entry (t M + m, r M + k) lies between G[r, m] and H[k, t]. */
  private final ComplexMatrix cross;

  /** The rows of the terms' unknowns. */
  private final ComplexMatrix rest;

  NormalMatrix(Model model) {
    this.model = model;
    rx = model.g().rows();
    tx = model.ht().rows();
    elements = model.elements();
    channels = (rx + tx) * elements;
    gBlock = new ComplexMatrix(elements, elements);
    hBlock = new ComplexMatrix(elements, elements);
    cross = new ComplexMatrix(tx * elements, rx * elements);
    rest = new ComplexMatrix(model.unknowns() - channels, model.unknowns());
  }

  /** Whether a model with so many unknowns, those of G and H among them, gets a matrix. */
  public static boolean isAffordable(int rx, int tx, int elements, int unknowns) {
    int kept = unknowns - Math.max(rx, tx) * elements;
    return kept <= MOST_KEPT && (double) kept * unknowns <= MOST_ENTRIES;
  }

  /** The phases tie all antennas together, so every unknown is kept. */
  public static boolean isAffordableWithPhases(int unknowns) {
    return unknowns <= MOST_KEPT;
  }

  /** That of a linear model, in closed form from C^H C, with C as the model sees it. */
  public static NormalMatrix ofLinear(Model model, BySlab patternGram, int[] slabs) {
    NormalMatrix matrix = new NormalMatrix(model);
    matrix.addChannels(patternGram.sumWithGains(model.response(), slabs));
    matrix.addGains(patternGram, slabs);
    return matrix;
  }

  /** The error bars for noise of unit variance, or the Cramér-Rao bound if the model is true. */
  public Variances variances() {
    return Elimination.variances(model, this::entry, Math.max(rx, tx));
  }

  Optional<Elimination> factorised(double damping) {
    return Elimination.of(model, this::entry, Math.max(rx, tx), damping, damping);
  }

  Complex entry(int i, int j) {
    if (i >= channels || j >= channels) {
      return i >= channels ? rest.get(i - channels, j) : rest.get(j - channels, i).conjugate();
    }
    int gi = i - model.firstOfG();
    int gj = j - model.firstOfG();
    boolean rowOfG = gi >= 0 && gi < rx * elements;
    if (rowOfG == (gj >= 0 && gj < rx * elements)) {
      return i / elements == j / elements
          ? (rowOfG ? gBlock : hBlock).get(i % elements, j % elements)
          : Complex.ZERO;
    }
    if (!rowOfG) {
      return entry(j, i).conjugate();
    }
    int m = i % elements;
    int k = j % elements;
    return cross.get(j - model.firstOfH() - k + m, gi - m + k);
  }

  /** Adds one batch. */
  void add(Jacobian.Columns columns) {
    List<ComplexMatrix> byG = columns.byG().stream().map(ComplexMatrix::transpose).toList();
    List<ComplexMatrix> byH = columns.byH().stream().map(ComplexMatrix::transpose).toList();
    Products.add(gBlock, 1, Products.gram(ComplexMatrix.stacked(byG)));
    Products.add(hBlock, 1, Products.gram(ComplexMatrix.stacked(byH)));
    Products.addProduct(
        cross, ComplexMatrix.sideBySide(byG).adjoint(), ComplexMatrix.sideBySide(byH));
    if (columns.byTerms().isEmpty()) {
      return;
    }
    int[] unknowns = columns.byTerms().keySet().stream().mapToInt(Integer::intValue).toArray();
    // For each antenna pair, the conjugate derivatives with one row an unknown.
    List<ComplexMatrix> ofPair = new ArrayList<>();
    for (int p = 0; p < rx * tx; p++) {
      int[] pair = {p};
      ofPair.add(
          ComplexMatrix.stacked(
                  columns.byTerms().values().stream().map(c -> c.viewOfRows(pair, 1)).toList())
              .conjugate());
    }
    for (int a = 0; a < rx + tx; a++) {
      int antenna = a;
      boolean ofG = a < rx;
      List<ComplexMatrix> pairs =
          IntStream.range(0, ofG ? tx : rx)
              .mapToObj(b -> ofPair.get(ofG ? b * rx + antenna : (antenna - rx) * rx + b))
              .toList();
      ComplexMatrix rows =
          Products.times(ComplexMatrix.sideBySide(pairs), ComplexMatrix.stacked(ofG ? byG : byH));
      int first = ofG ? model.firstOfG() + a * elements : model.firstOfH() + (a - rx) * elements;
      addToRest(unknowns, m -> first + m, rows);
    }
    addToRest(
        unknowns, k -> unknowns[k], Products.gram(ComplexMatrix.sideBySide(ofPair).adjoint()));
  }

  private void addToRest(int[] unknowns, IntUnaryOperator column, ComplexMatrix values) {
    for (int k = 0; k < values.rows(); k++) {
      for (int j = 0; j < values.columns(); j++) {
        rest.add(unknowns[k] - channels, column.applyAsInt(j), values.get(k, j));
      }
    }
  }

  private void addChannels(ComplexMatrix normal) {
    Products.add(gBlock, 1, Products.elementwise(normal, Products.gram(model.ht())));
    Products.add(hBlock, 1, Products.elementwise(normal, Products.gram(model.g())));
    ComplexMatrix byElement = model.g().transpose();
    for (int m = 0; m < elements; m++) {
      ComplexMatrix row = new ComplexMatrix(1, cross.columns());
      for (int j = 0; j < row.columns(); j++) {
        row.set(0, j, normal.get(m, j % elements).times(byElement.get(j % elements, j / elements)));
      }
      for (int t = 0; t < tx; t++) {
        Products.addRow(cross, t * elements + m, model.ht().get(t, m).conjugate(), row, 0);
      }
    }
  }

  private void addGains(BySlab patternGram, int[] slabs) {
    // How one unknown changes one entry of the response.
    record Change(int slab, int element, Complex size) {}
    Map<Integer, List<Change>> changes = new TreeMap<>();
    for (ResponseTerm gain : model.gains()) {
      ComplexMatrix others = model.responseWithout(gain);
      int first = model.firstOf(gain) - channels;
      for (int u : slabs) {
        for (int m = 0; m < elements; m++) {
          if (gain.unknownAt(u, m) >= 0) {
            changes
                .computeIfAbsent(first + gain.unknownAt(u, m), unused -> new ArrayList<>())
                .add(new Change(u, m, others.get(u, m)));
          }
        }
      }
    }
    ComplexMatrix response = model.response();
    ComplexMatrix cascade = model.cascade();
    ComplexMatrix cascadeGram = model.cascadeGram();
    changes.forEach(
        (unknown, own) -> {
          ComplexMatrix overlap = new ComplexMatrix(elements, elements);
          ComplexMatrix weighted = new ComplexMatrix(response.rows(), elements);
          for (Change change : own) {
            ComplexMatrix row = new ComplexMatrix(1, elements);
            Products.addRow(
                row, 0, change.size.conjugate(), patternGram.at(change.slab), change.element);
            Products.addRowProduct(overlap, change.element, row, 0, response, change.slab);
            Products.addRowProduct(weighted, change.slab, row, 0, cascadeGram, change.element);
          }
          ComplexMatrix withCascade = Products.times(cascade, overlap.conjugate());
          ComplexMatrix withG = CascadeFactors.towardsG(withCascade, model.ht());
          ComplexMatrix withH = CascadeFactors.towardsH(withCascade, model.g());
          for (int i = 0; i < channels; i++) {
            int a = i / elements;
            rest.set(
                unknown,
                a < rx ? model.firstOfG() + i : model.firstOfH() + i - rx * elements,
                (a < rx ? withG : withH).get(a < rx ? a : a - rx, i % elements).conjugate());
          }
          changes.forEach(
              (other, list) ->
                  list.forEach(
                      c ->
                          rest.add(
                              unknown,
                              channels + other,
                              c.size.times(weighted.get(c.slab, c.element)))));
        });
  }
}
