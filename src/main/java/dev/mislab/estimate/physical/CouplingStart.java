package dev.mislab.estimate.physical;

import dev.mislab.estimate.joint.Batch;
import dev.mislab.estimate.joint.Nuisance;
import dev.mislab.estimate.joint.Stencil;
import dev.mislab.estimate.joint.SurfaceModel;
import dev.mislab.estimate.joint.Waves;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.GridSize;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Starting points for a coupled fit. A linear fit gives only each element's product of G and H, but
 * a wave that crosses to another element depends on how that product is split.
 */
final class CouplingStart {
  /** With no reflection at all the gradient vanishes, so both faces start with this much. */
  private static final Complex FIRST_REFLECTION = new Complex(0.1, 0);

  private static final int POWER_STEPS = 400;

  /** Two taps of the 3 x 3 neighbourhood. The four nearest neighbours are its odd taps. */
  private static final int RIGHT = 5;

  private static final int BELOW = 7;

  private CouplingStart() {}

  /** Splits as if a plane wave fell on the surface, which holds in line of sight. */
  static SurfaceModel planeWave(SurfaceModel linear, GridSize grid) {
    ComplexMatrix ht = linear.ht();
    int strongest = 0;
    double[] energies = ht.transpose().columnEnergies();
    for (int t = 1; t < energies.length; t++) {
      strongest = energies[t] > energies[strongest] ? t : strongest;
    }
    int antenna = strongest;
    return coupled(linear, grid, m -> ht.get(antenna, m).phaseRad());
  }

  /**
   * Splits by the residual. A wave that enters at element k, is reflected there, and crosses to its
   * neighbour m shows the difference between the two elements' splits. The leading eigenvector of
   * those differences gives the split, whatever the channel.
   */
  static SurfaceModel fromResidual(
      SurfaceModel linear, GridSize grid, List<Batch> batches, Nuisance nuisance) {
    ComplexMatrix crossings = crossings(linear, grid, batches, nuisance);
    ComplexMatrix links = new ComplexMatrix(grid.count(), grid.count());
    for (int tap : new int[] {RIGHT, BELOW}) {
      // The two directions of a link differ by one phase that is common to all elements.
      Complex common = Complex.ZERO;
      for (int m = 0; m < grid.count(); m++) {
        int k = Stencil.neighbour(grid, 1, m, tap);
        common = k < 0 ? common : common.plus(crossings.get(m, k).times(crossings.get(k, m)));
      }
      Complex turn = Complex.polar(1, common.phaseRad());
      for (int m = 0; m < grid.count(); m++) {
        int k = Stencil.neighbour(grid, 1, m, tap);
        if (k >= 0) {
          Complex link = crossings.get(m, k).plus(turn.times(crossings.get(k, m).conjugate()));
          links.set(m, k, link);
          links.set(k, m, link.conjugate());
        }
      }
    }
    ComplexMatrix split = leadingVector(links);
    return coupled(linear, grid, m -> split.get(m, 0).phaseRad());
  }

  /** Entry (m, k) is the residual's match with the wave that crosses from k to m. */
  private static ComplexMatrix crossings(
      SurfaceModel model, GridSize grid, List<Batch> batches, Nuisance nuisance) {
    ComplexMatrix sums = new ComplexMatrix(grid.count(), grid.count());
    int rx = model.g().rows();
    for (Batch batch : batches) {
      Waves waves = model.waves(batch.slab(), batch.c());
      ComplexMatrix residual = nuisance.solve(batch.y(), waves.path()).residual();
      ComplexMatrix applied = model.applied(batch.c());
      for (int t = 0; t < model.ht().rows(); t++) {
        ComplexMatrix reflected =
            Products.elementwise(applied, waves.forward().transmitted().get(t));
        ComplexMatrix expected = new ComplexMatrix(grid.count(), batch.size());
        for (int m = 0; m < grid.count(); m++) {
          for (int i = 0; i < batch.size(); i++) {
            for (int r = 0; r < rx; r++) {
              Complex out = waves.backward().transmitted().get(r).get(m, i);
              expected.add(m, i, out.conjugate().times(residual.get(t * rx + r, i)));
            }
          }
          for (int tap = 1; tap < 9; tap += 2) {
            int k = Stencil.neighbour(grid, 1, m, tap);
            if (k >= 0) {
              sums.add(m, k, Products.inner(reflected, k, expected, m));
            }
          }
        }
      }
    }
    return sums;
  }

  /** Rows are scaled to unit sum, so that a few strong elements do not take the whole vector. */
  private static ComplexMatrix leadingVector(ComplexMatrix links) {
    int size = links.rows();
    ComplexMatrix step = new ComplexMatrix(size, size);
    int strongest = 0;
    double[] energies = links.columnEnergies();
    for (int m = 0; m < size; m++) {
      int row = m;
      double sum = IntStream.range(0, size).mapToDouble(k -> links.get(row, k).magnitude()).sum();
      Products.addRow(step, m, new Complex(sum > 0 ? 0.5 / sum : 0, 0), links, m);
      step.set(m, m, new Complex(0.5, 0));
      strongest = energies[m] > energies[strongest] ? m : strongest;
    }
    ComplexMatrix vector = new ComplexMatrix(1, size);
    vector.set(0, strongest, Complex.ONE);
    ComplexMatrix transposed = step.transpose();
    for (int count = 0; count < POWER_STEPS; count++) {
      vector = Products.times(vector, transposed);
    }
    return vector.transpose();
  }

  /** Moves a phase from each element's H to its G, and adds the first reflections. */
  private static SurfaceModel coupled(
      SurfaceModel linear, GridSize grid, IntToDoubleFunction phaseRad) {
    ComplexMatrix g = linear.g();
    ComplexMatrix ht = linear.ht();
    List<Complex> taps =
        new ArrayList<>(Collections.nCopies(2 * CouplingFactor.TAPS, Complex.ZERO));
    taps.set(CouplingFactor.TAPS / 2, FIRST_REFLECTION);
    taps.set(CouplingFactor.TAPS + CouplingFactor.TAPS / 2, FIRST_REFLECTION);
    return new SurfaceModel(
            ComplexMatrix.of(
                g.rows(),
                g.columns(),
                (r, m) -> g.get(r, m).times(Complex.polar(1, phaseRad.applyAsDouble(m)))),
            ComplexMatrix.of(
                ht.rows(),
                ht.columns(),
                (t, m) -> ht.get(t, m).times(Complex.polar(1, -phaseRad.applyAsDouble(m)))),
            linear.factors())
        .with(new CouplingFactor(grid, taps));
  }
}
