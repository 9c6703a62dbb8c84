package dev.mislab.results.report;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import java.util.Arrays;
import java.util.function.DoubleBinaryOperator;
import java.util.stream.IntStream;

/** A level for each position and slot. In a long campaign, neighbours share a cell. */
final class SlotMap {
  private static final int MOST_CELLS_A_SIDE = 256;

  /** A browser draws each cell as a shape of its own. */
  private static final int MOST_CELLS = 128 * 128;

  private final int[] positions;
  private final int positionsPerCell;
  private final int slotsPerCell;
  private final double[][] cells;
  private final DoubleBinaryOperator worse;

  /**
   * An empty map.
   *
   * @param worse picks the level that a shared cell shows, so that no fault is averaged away
   */
  SlotMap(int[] positions, int slots, DoubleBinaryOperator worse) {
    this.positions = Arrays.stream(positions).sorted().toArray();
    this.worse = worse;
    int side = MOST_CELLS_A_SIDE;
    while (Math.min(side, positions.length) * Math.min(side, slots) > MOST_CELLS) {
      side--;
    }
    positionsPerCell = ceiling(positions.length, side);
    slotsPerCell = ceiling(slots, side);
    cells = new double[ceiling(positions.length, positionsPerCell)][ceiling(slots, slotsPerCell)];
    Arrays.stream(cells).forEach(row -> Arrays.fill(row, Double.NaN));
  }

  void put(int position, int slot, double levelDb) {
    double[] row = cells[Arrays.binarySearch(positions, position) / positionsPerCell];
    int column = slot / slotsPerCell;
    row[column] = Double.isNaN(row[column]) ? levelDb : worse.applyAsDouble(row[column], levelDb);
  }

  /** Rows and columns carry the number, from 1, of their first position and slot. */
  ObjectNode toJson() {
    ObjectNode json = Json.object().put("pooled", positionsPerCell * slotsPerCell);
    json.putPOJO(
        "rows",
        IntStream.range(0, cells.length).map(i -> positions[i * positionsPerCell] + 1).toArray());
    json.putPOJO(
        "columns", IntStream.range(0, cells[0].length).map(i -> i * slotsPerCell + 1).toArray());
    return json.putPOJO("values", Arrays.stream(cells).flatMapToDouble(Arrays::stream).toArray());
  }

  private static int ceiling(int count, int divisor) {
    return (count + divisor - 1) / divisor;
  }
}
