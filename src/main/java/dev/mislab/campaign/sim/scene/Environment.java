package dev.mislab.campaign.sim.scene;

import dev.mislab.base.Seeds;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * All that acts on a snapshot besides the surface: the stage's errors, leakage, people, phases and
 * dead antennas.
 */
final class Environment {
  private final int rx;
  private final int tx;
  private final long seed;
  private final ComplexMatrix leakage;
  private final Complex[] drift;
  private final double snapshotPhaseRad;
  private final Geometry geometry;
  private final Mistakes mistakes;
  private final int[] slipped;
  private final double movementPower;

  /**
   * Draws the leakage and the drift.
   *
   * @param order every position once, in the order of visiting
   * @param surfacePower the mean power of an entry of the surface's path
   */
  Environment(
      SceneSettings settings,
      Geometry geometry,
      int rx,
      int tx,
      int[] order,
      double surfacePower,
      long seed) {
    this.geometry = geometry;
    this.rx = rx;
    this.tx = tx;
    this.seed = seed;
    double leakageDb = settings.room().leakageDb().orElse(Double.NEGATIVE_INFINITY);
    leakage = drawLeakage(surfacePower * Decibels.toPowerRatio(leakageDb));
    drift = drawDrift(order, Math.toRadians(settings.room().driftDeg()));
    snapshotPhaseRad = Math.toRadians(settings.room().snapshotPhaseDeg());
    mistakes = settings.mistakes();
    slipped = Arrays.stream(order).dropWhile(u -> u != mistakes.slipFrom()).toArray();
    movementPower = surfacePower * Decibels.toPowerRatio(mistakes.movementDb());
  }

  /** Where MS2 really is when the stage's axes, origin or steps are not what the settings say. */
  Offset real(Offset believed) {
    GridSize grid = geometry.positions();
    double rows = mistakes.swapAxes() ? believed.columns() : believed.rows();
    double columns = mistakes.swapAxes() ? believed.rows() : believed.columns();
    Offset turned =
        new Offset(
            mistakes.reverseY() ? grid.rows() - 1 - rows : rows,
            mistakes.reverseX() ? grid.columns() - 1 - columns : columns);
    Offset shifted = turned.plus(mistakes.originElements());
    return has(slipped, believed.nearestPosition(geometry))
        ? shifted.plus(mistakes.slipElements())
        : shifted;
  }

  /** At the carrier. */
  ComplexMatrix leakage() {
    return leakage;
  }

  /** The rx x tx channel at a position, given the surface's path as a matrix of one row. */
  ComplexMatrix receive(ComplexMatrix surface, ComplexMatrix leaked, int position, int[] states) {
    ComplexMatrix around =
        has(mistakes.movementPositions(), position) ? withPerson(leaked, position, states) : leaked;
    Complex gain = drift[position].times(snapshotTurn(position, states));
    ComplexMatrix channel = new ComplexMatrix(rx, tx);
    for (int r = 0; r < rx; r++) {
      for (int t = 0; t < tx; t++) {
        if (!has(mistakes.deadRx(), r) && !has(mistakes.deadTx(), t)) {
          Complex sum = surface.get(0, t * rx + r).plus(around.get(r, t));
          channel.set(r, t, sum.times(gain));
        }
      }
    }
    return channel;
  }

  Echoes leakageEchoes(double delaySpreadS) {
    double power = leakage.energy() / (rx * tx);
    return new Echoes(leakage, leakage, power, delaySpreadS, Seeds.stream(seed, "leakage echoes"));
  }

  /** A phase that holds for as long as one pattern stays latched at one position. */
  private Complex snapshotTurn(int position, int[] states) {
    if (snapshotPhaseRad == 0) {
      return Complex.ONE;
    }
    SplittableRandom random =
        Seeds.stream(seed, "snapshot phase", position, Arrays.hashCode(states));
    return Complex.polar(1, snapshotPhaseRad * random.nextGaussian());
  }

  /** One more scatterer, somewhere else for each pattern: the pattern stands in for the clock. */
  private ComplexMatrix withPerson(ComplexMatrix leaked, int position, int[] states) {
    SplittableRandom random = Seeds.stream(seed, "movement", position, Arrays.hashCode(states));
    ComplexMatrix out = ComplexMatrix.of(rx, 1, (r, unused) -> Complex.gaussian(random));
    ComplexMatrix in = ComplexMatrix.of(tx, 1, (t, unused) -> Complex.gaussian(random));
    double gain = Math.sqrt(movementPower);
    return ComplexMatrix.of(
        rx, tx, (r, t) -> leaked.get(r, t).plus(out.get(r, 0).times(in.get(t, 0)).times(gain)));
  }

  private ComplexMatrix drawLeakage(double power) {
    SplittableRandom random = Seeds.stream(seed, "leakage");
    ComplexMatrix shape = ComplexMatrix.of(rx, tx, (r, t) -> Complex.gaussian(random));
    double gain = Math.sqrt(power * rx * tx / shape.energy());
    return ComplexMatrix.of(rx, tx, (r, t) -> shape.get(r, t).times(gain));
  }

  private Complex[] drawDrift(int[] order, double stepRad) {
    SplittableRandom random = Seeds.stream(seed, "drift");
    Complex[] gains = new Complex[order.length];
    double phaseRad = 0;
    for (int position : order) {
      gains[position] = Complex.polar(1, phaseRad);
      phaseRad += stepRad * random.nextGaussian();
    }
    return gains;
  }

  private static boolean has(int[] indices, int index) {
    return indices.length > 0 && Arrays.stream(indices).anyMatch(i -> i == index);
  }
}
