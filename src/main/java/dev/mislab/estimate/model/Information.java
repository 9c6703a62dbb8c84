package dev.mislab.estimate.model;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.ConjugateGradients;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.apache.commons.math3.random.Well512a;
import org.apache.commons.math3.util.MathArrays;

/**
 * The Fisher information J^H J of a model, for noise of unit variance and with the nuisance
 * unknowns eliminated. It gives the solver its steps, and the result its error bars.
 *
 * <p>It changes little from one snapshot to the next, so ample data is sampled. While it is small
 * it is formed as a {@link NormalMatrix}. Otherwise it is only multiplied by, in conjugate
 * gradients.
 */
public final class Information {
  // A sample this large overstates no variance by more than about 6%.
  private static final int SNAPSHOTS_PER_ELEMENT = 16;
  private static final int ENTRIES_PER_UNKNOWN = 32;
  private static final int FEWEST_IN_BATCH = 16;

  /** Eliminating the phases of a batch takes the cube of its size. */
  private static final int MOST_IN_BATCH = 512;

  /** A step need not be exact, because the next one mends it. */
  private static final double UNSOLVED = 1e-3;

  private static final int MOST_PRODUCTS = 60;

  private final Model model;
  private final Runnable onStep;
  private final List<Batch> sample = new ArrayList<>();

  /** The information of all the data over that of the sample. */
  private final double weight;

  private final Optional<NormalMatrix> normal;
  private final double[] diagonal;
  private final Map<Batch, PhaseElimination> phases = new HashMap<>();

  public Information(Observations data, Model model) {
    this(
        data,
        model,
        NormalMatrix.isAffordable(data.rx(), data.tx(), data.elements(), model.unknowns()));
  }

  Information(Observations data, Model model, boolean formed) {
    this.model = model;
    onStep = data.onStep();
    weight = drawSample(data);
    normal = formed ? Optional.of(new NormalMatrix(model)) : Optional.empty();
    diagonal = new double[model.unknowns()];
    for (Batch batch : sample) {
      onStep.run();
      Jacobian.Columns columns = new Jacobian(model, batch).columns();
      normal.ifPresent(matrix -> matrix.add(columns));
      columns.byTerms().forEach((unknown, column) -> diagonal[unknown] += column.energy());
      addDiagonal(columns.byG(), model.firstOfG(), data.rx());
      addDiagonal(columns.byH(), model.firstOfH(), data.tx());
    }
  }

  /** Gives the damped Gauss-Newton step for a row of descents. */
  public UnaryOperator<ComplexMatrix> solver(double damping) {
    Optional<Elimination> factor = normal.flatMap(matrix -> matrix.factorised(damping));
    UnaryOperator<ComplexMatrix> approximate =
        factor.isPresent()
            ? factor.get()::solve
            : row -> row.map((j, i, value) -> value.times(diagonal[i] > 0 ? 1 / diagonal[i] : 0));
    if (factor.isPresent() && !model.nuisance().hasPhases()) {
      return descent -> Products.times(1 / weight, approximate.apply(descent));
    }
    UnaryOperator<ComplexMatrix> damped =
        row ->
            Products.plus(times(row), damping, row.map((j, i, value) -> value.times(diagonal[i])));
    ConjugateGradients solver =
        new ConjugateGradients(damped, approximate, UNSOLVED, MOST_PRODUCTS);
    return descent -> Products.times(1 / weight, solver.solve(descent, done -> {}).x());
  }

  /** The error bars, unless the matrix is too large to invert. */
  public Optional<Variances> variances() {
    Optional<Variances> ofSample =
        model.nuisance().hasPhases()
            ? normal
                .filter(unused -> NormalMatrix.isAffordableWithPhases(model.unknowns()))
                .map(matrix -> PhaseElimination.variances(model, matrix, sample))
            : normal.map(NormalMatrix::variances);
    return ofSample.map(variances -> variances.times(1 / weight));
  }

  /** The sample's information times a row. With phases it is linear only over the real numbers. */
  private ComplexMatrix times(ComplexMatrix change) {
    ComplexMatrix product = new ComplexMatrix(1, change.columns());
    Nuisance nuisance = model.nuisance();
    for (Batch batch : sample) {
      onStep.run();
      Jacobian jacobian = new Jacobian(model, batch);
      ComplexMatrix left = nuisance.projected(jacobian.times(change));
      if (nuisance.hasPhases()) {
        left = phases.computeIfAbsent(batch, b -> new PhaseElimination(jacobian)).projected(left);
      }
      jacobian.addAdjoint(left, product);
    }
    return product;
  }

  /** Takes some slots of every position, because a position can have unknowns of its own. */
  private double drawSample(Observations data) {
    double wanted =
        Math.max(
            SNAPSHOTS_PER_ELEMENT * data.elements() * data.pairs(),
            (double) ENTRIES_PER_UNKNOWN * model.unknowns());
    int each = Math.max(FEWEST_IN_BATCH, (int) Math.ceil(data.slots() * wanted / data.entries()));
    int used = model.nuisance().slotsUsed();
    double all = 0;
    double taken = 0;
    for (int u : data.slabs()) {
      int[] slots = data.keptSlots(u);
      MathArrays.shuffle(slots, new Well512a(u));
      int count = Math.min(each, slots.length);
      int parts = 1 + (count - 1) / MOST_IN_BATCH;
      for (int i = 0; i < parts; i++) {
        sample.add(
            data.batch(u, Arrays.copyOfRange(slots, i * count / parts, (i + 1) * count / parts)));
      }
      all += slots.length - used;
      taken += count - parts * used;
    }
    return taken > 0 ? all / taken : 1;
  }

  private void addDiagonal(List<ComplexMatrix> waves, int first, int antennas) {
    for (int m = 0; m < model.elements(); m++) {
      double energy = 0;
      for (ComplexMatrix wave : waves) {
        energy += Products.inner(wave, wave, m).re();
      }
      for (int a = 0; a < antennas; a++) {
        diagonal[first + a * model.elements() + m] += energy;
      }
    }
  }
}
