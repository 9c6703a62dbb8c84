package dev.mislab.campaign.sim.scene;

import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.model.Geometry;
import dev.mislab.model.settings.SettingsTable;
import java.util.Arrays;

/**
 * What is wrong with the bench. Elements, antennas and positions count from 0.
 *
 * @param originElements how far MS2 is from where it should be: columns, then rows
 * @param slipFrom the position on the way to which steps are lost, or -1
 * @param slipElements what the lost steps add from then on: columns, then rows
 * @param movementDb the power that a person scatters, over that of the surface's path
 */
record Mistakes(
    boolean swapAxes,
    boolean reverseX,
    boolean reverseY,
    double[] originElements,
    int slipFrom,
    double[] slipElements,
    int[] deadElements,
    int[] stuckElements,
    int[] deadRx,
    int[] deadTx,
    int[] movementPositions,
    double movementDb) {

  static Mistakes read(SettingsTable sim) {
    return new Mistakes(
        sim.flag("mistake_swap_axes", false),
        sim.flag("mistake_reverse_x", false),
        sim.flag("mistake_reverse_y", false),
        sim.numbers("mistake_origin_elements", 2).orElse(new double[] {0, 0}),
        sim.integer("mistake_slip_from", 0, 0, Limits.MS1_ELEMENTS) - 1,
        sim.numbers("mistake_slip_elements", 2).orElse(new double[] {-1, 0}),
        indices(sim, "mistake_dead_elements", Limits.MS1_ELEMENTS),
        indices(sim, "mistake_stuck_elements", Limits.MS1_ELEMENTS),
        indices(sim, "mistake_dead_rx", Limits.ANTENNAS),
        indices(sim, "mistake_dead_tx", Limits.ANTENNAS),
        indices(sim, "mistake_movement_positions", Limits.MS1_ELEMENTS),
        sim.number("mistake_movement_db", -6, -100, 60));
  }

  void requireFits(Geometry geometry, int rx, int tx) {
    int elements = geometry.ms1().count();
    int positions = geometry.positions().count();
    requireBelow("mistake_slip_from", positions, "positions", slipFrom);
    requireBelow("mistake_dead_elements", elements, "MS1 elements", deadElements);
    requireBelow("mistake_stuck_elements", elements, "MS1 elements", stuckElements);
    requireBelow("mistake_dead_rx", rx, "receive antennas", deadRx);
    requireBelow("mistake_dead_tx", tx, "transmit antennas", deadTx);
    requireBelow("mistake_movement_positions", positions, "positions", movementPositions);
  }

  private static int[] indices(SettingsTable sim, String key, int max) {
    return Arrays.stream(sim.integers(key, 1, max).orElse(new int[0])).map(n -> n - 1).toArray();
  }

  private static void requireBelow(String key, int count, String things, int... indices) {
    int highest = Arrays.stream(indices).max().orElse(-1);
    if (highest >= count) {
      throw InputException.of(
          "[sim] %s names number %d, but there are %d %s; use numbers from 1 to %d",
          key, highest + 1, count, things, count);
    }
  }
}
