package dev.mislab.campaign.sim.scene;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.StateTable;
import java.util.function.UnaryOperator;

/**
 * What MS1's states really do.
 *
 * @param gain the factor by which they differ from the told states, by least squares after the mean
 *     is taken from each set. No measurement can tell this factor from the cascade.
 */
record TrueStates(StateTable table, Complex gain) {
  static TrueStates of(LayerSettings settings, StateTable told, UnaryOperator<Complex> dispersed) {
    ComplexMatrix nominal = told.responses();
    ComplexMatrix real =
        ComplexMatrix.of(
            nominal.rows(),
            nominal.columns(),
            (m, k) -> dispersed.apply(nominal.get(m, k)).times(error(settings, k)));
    if (real.distanceSquared(nominal) == 0) {
      return new TrueStates(told, Complex.ONE);
    }
    ComplexMatrix swing = Products.lessMeanRow(nominal.transpose());
    return new TrueStates(
        new StateTable(real), Products.inner(swing, real.transpose()).times(1 / swing.energy()));
  }

  /** The table that goes with a cascade which holds the gain. */
  ComplexMatrix withoutGain() {
    ComplexMatrix real = table.responses();
    return ComplexMatrix.of(real.rows(), real.columns(), (m, k) -> real.get(m, k).dividedBy(gain));
  }

  private static Complex error(LayerSettings settings, int state) {
    double deg = settings.stateErrorDeg().length == 0 ? 0 : settings.stateErrorDeg()[state];
    double lossDb = settings.stateLossDb().length == 0 ? 0 : settings.stateLossDb()[state];
    return Complex.polar(Math.sqrt(Decibels.toPowerRatio(-lossDb)), Math.toRadians(deg));
  }
}
