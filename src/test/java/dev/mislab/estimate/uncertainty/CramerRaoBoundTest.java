package dev.mislab.estimate.uncertainty;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Progress;
import dev.mislab.estimate.Trial;
import dev.mislab.estimate.uncertainty.CramerRaoBound.Room;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Tensor;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.testing.Ejml;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.CommonOps_ZDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CramerRaoBoundTest {
  private static final Geometry PAPER = Geometry.parse("8x8", "2x2");

  @ParameterizedTest
  @CsvSource({"3, 2, STILL", "2, 3, STILL", "3, 2, DRIFT_AND_LEAKAGE", "1, 1, DRIFT_AND_LEAKAGE"})
  void equalsTheBoundFromAnExplicitJacobian(int rx, int tx, Room room) {
    Trial trial = Trial.small().layers("3x4", "2x2").antennas(rx, tx).slots(9).draw(1);
    Measurement y = trial.measurement();
    double bound =
        CramerRaoBound.cascadeNmseDb(
            y.geometry(), trial.truth(), y.patterns(), y.positions(), trial.noiseVariance(), room);
    assertThat(bound).isCloseTo(new Explicit(trial, room).boundDb(), within(1e-3));
  }

  /** With 30 antennas on each side the bound is measured by a probe. */
  @ParameterizedTest
  @CsvSource({"8, 4", "30, 30"})
  void orthogonalPatternsLeaveOnlyTheNoiseInTheUnknowns(int rx, int tx) {
    ComplexMatrix c = PatternSet.dft(64, 64, StateTable.ideal(8)).matrix();
    double unknownsOverEntries = (rx + tx - 1) * 64.0 / (rx * tx * 64 * 49);
    assertThat(
            CramerRaoBound.expectedNmseDb(
                PAPER,
                rx,
                tx,
                BySlab.shared(c),
                PAPER.allPositions(),
                10,
                CramerRaoBound.Room.STILL,
                Progress.IGNORED))
        .isCloseTo(Decibels.of(unknownsOverEntries) - 10, within(0.03));
  }

  @Test
  void isInfiniteWhenAnElementCannotBeIdentified() {
    Geometry geometry = Geometry.parse("4x4", "2x2");
    ComplexMatrix c = PatternSet.dft(16, 16, StateTable.ideal(4)).matrix();
    assertThat(
            CramerRaoBound.expectedNmseDb(
                geometry,
                4,
                2,
                BySlab.shared(c),
                new int[] {4},
                10,
                CramerRaoBound.Room.STILL,
                Progress.IGNORED))
        .isInfinite();
    assertThat(
            CramerRaoBound.cascadeNmseDb(
                geometry,
                CramerRaoBound.rayleigh(geometry, 4, 2, 0),
                BySlab.shared(c),
                geometry.allPositions(),
                1,
                Room.DRIFT_AND_LEAKAGE))
        .isInfinite();
  }

  /** Every unknown has its own column: G, H without its first antenna, theta, drift, leakage. */
  private static final class Explicit {
    private final Trial trial;
    private final Tensor y;
    private final int elements;
    private final int pairs;
    private final int firstTheta;
    private final int firstDrift;
    private final int unknowns;

    Explicit(Trial trial, Room room) {
      this.trial = trial;
      y = trial.measurement().y();
      elements = trial.cascade().columns();
      pairs = trial.cascade().rows();
      firstTheta = (y.rx() + y.tx() - 1) * elements;
      firstDrift = firstTheta + trial.truth().theta().size();
      unknowns = firstDrift + (room == Room.STILL ? 0 : y.positions() * (1 + pairs) - 1);
    }

    double boundDb() {
      ComplexMatrix jacobian = new ComplexMatrix(pairs * y.slots() * y.positions(), unknowns);
      for (int row = 0; row < jacobian.rows(); row++) {
        addEntryOfY(jacobian, row, row % pairs, row / pairs % y.slots(), row / pairs / y.slots());
      }
      ComplexMatrix ofCascade = new ComplexMatrix(pairs * elements, unknowns);
      for (int row = 0; row < ofCascade.rows(); row++) {
        addEntryOfCascade(ofCascade, row, row % pairs, row / pairs, Complex.ONE);
      }
      ZMatrixRMaj covariance = gram(jacobian);
      assertThat(CommonOps_ZDRM.invert(covariance, covariance)).isTrue();
      ZMatrixRMaj product = new ZMatrixRMaj(unknowns, unknowns);
      CommonOps_ZDRM.mult(covariance, gram(ofCascade), product);
      double trace = 0;
      for (int i = 0; i < unknowns; i++) {
        trace += product.getReal(i, i);
      }
      return Decibels.of(trial.noiseVariance() * trace / trial.cascade().energy());
    }

    private void addEntryOfY(ComplexMatrix jacobian, int row, int p, int s, int u) {
      ComplexMatrix c = trial.measurement().patterns().at(0);
      boolean lively = unknowns > firstDrift;
      for (int m = 0; m < elements; m++) {
        Complex weight = c.get(s, m).times(trial.d().get(u, m));
        addEntryOfCascade(jacobian, row, p, m, weight);
        if (lively && u > 0) {
          jacobian.add(row, firstDrift + u - 1, weight.times(trial.cascade().get(p, m)));
        }
      }
      for (int n = 0; n < firstDrift - firstTheta; n++) {
        int m = trial.measurement().geometry().covered(u, n);
        jacobian.add(row, firstTheta + n, c.get(s, m).times(trial.cascade().get(p, m)));
      }
      if (lively) {
        jacobian.add(row, firstDrift + y.positions() - 1 + u * pairs + p, Complex.ONE);
      }
    }

    private void addEntryOfCascade(ComplexMatrix jacobian, int row, int p, int m, Complex weight) {
      int r = p % y.rx();
      int t = p / y.rx();
      jacobian.add(row, r * elements + m, trial.truth().h().get(m, t).times(weight));
      if (t > 0) {
        jacobian.add(
            row, (y.rx() + t - 1) * elements + m, trial.truth().g().get(r, m).times(weight));
      }
    }

    private ZMatrixRMaj gram(ComplexMatrix a) {
      ZMatrixRMaj matrix = Ejml.dense(a);
      ZMatrixRMaj gram = new ZMatrixRMaj(unknowns, unknowns);
      CommonOps_ZDRM.multTransA(matrix, matrix, gram);
      return gram;
    }
  }
}
