package dev.mislab.campaign.sim.scene;

import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;

/** Where MS2 really is when the stage's axes, origin or steps are not what the settings say. */
final class Carriage {
  private final Geometry geometry;
  private final Mistakes mistakes;
  private final boolean[] slipped;

  /** The order holds every position once. */
  Carriage(Geometry geometry, Mistakes mistakes, int[] order) {
    this.geometry = geometry;
    this.mistakes = mistakes;
    slipped = new boolean[order.length];
    boolean lost = false;
    for (int position : order) {
      lost |= position == mistakes.slipFrom();
      slipped[position] = lost;
    }
  }

  Offset real(Offset believed) {
    GridSize grid = geometry.positions();
    double rows = mistakes.swapAxes() ? believed.columns() : believed.rows();
    double columns = mistakes.swapAxes() ? believed.rows() : believed.columns();
    Offset turned =
        new Offset(
            mistakes.reverseY() ? grid.rows() - 1 - rows : rows,
            mistakes.reverseX() ? grid.columns() - 1 - columns : columns);
    Offset shifted = turned.plus(mistakes.originElements());
    return slipped[believed.nearestPosition(geometry)]
        ? shifted.plus(mistakes.slipElements())
        : shifted;
  }
}
