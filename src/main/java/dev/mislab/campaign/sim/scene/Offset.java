package dev.mislab.campaign.sim.scene;

import dev.mislab.model.Geometry;

/** How far MS2 is from position 0, in elements. */
record Offset(double rows, double columns) {
  static Offset of(Geometry geometry, int position) {
    return new Offset(geometry.row(position), geometry.column(position));
  }

  /** This offset moved by a setting's pair of numbers, which gives columns first, as X, Y does. */
  Offset plus(double[] columnsAndRows) {
    return new Offset(rows + columnsAndRows[1], columns + columnsAndRows[0]);
  }

  int nearestPosition(Geometry geometry) {
    int across = geometry.positions().columns();
    return nearest(rows, geometry.positions().rows()) * across + nearest(columns, across);
  }

  private static int nearest(double offset, int count) {
    return (int) Math.max(0, Math.min(count - 1, Math.round(offset)));
  }
}
