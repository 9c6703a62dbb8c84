package dev.mislab.estimate.training;

import dev.mislab.estimate.uncertainty.CramerRaoBound;
import dev.mislab.estimate.uncertainty.CramerRaoBound.Room;
import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.PatternSet;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Ranks pattern sets by the Cramér-Rao bound itself, with and without leakage, for the squarest MS1
 * of their size under the paper's MS2 and antennas.
 */
final class NominalBound {
  private static final int FEWEST_ELEMENTS = 6;
  private static final int MOST_ELEMENTS = 100;
  private static final int MOST_DRAWS = 12;

  /** The penalty for each decibel by which a set is worse than a rival, with or without leakage. */
  private static final double LOSS_WEIGHT = 20;

  private final Geometry geometry;
  private final List<CramerRaoBound.Truth> truths;
  private final Map<Room, Double> rivalDb = new EnumMap<>(Room.class);

  /** Prepares to rank sets that should nowhere be worse than these. */
  NominalBound(List<PatternSet> rivals) {
    int elements = rivals.get(0).elements();
    int rows = (int) Math.sqrt(elements);
    while (elements % rows != 0) {
      rows--;
    }
    geometry =
        new Geometry(new GridSize(rows, elements / rows), new GridSize(Math.min(2, rows), 2));
    // On a small surface the bound varies more between draws, and each draw costs little.
    int draws = Math.min(MOST_DRAWS, MOST_ELEMENTS * MOST_ELEMENTS / elements / elements / 3 + 1);
    truths =
        IntStream.rangeClosed(1, draws)
            .mapToObj(i -> CramerRaoBound.rayleigh(geometry, 8, 4, -i))
            .toList();
    for (Room room : Room.values()) {

      rivalDb.put(
          room, rivals.stream().mapToDouble(set -> db(set.matrix(), room)).min().orElseThrow());
    }
  }

  /** Only short training needs this ranking, and only a modest surface can afford it. */
  static boolean suits(int slots, int elements) {
    return slots < elements && elements >= FEWEST_ELEMENTS && elements <= MOST_ELEMENTS;
  }

  /** The sum of both bounds, and of the penalties for not beating the rivals by a margin. */
  double costDb(ComplexMatrix c, double marginDb) {
    double sum = 0;
    for (Room room : Room.values()) {
      double db = db(c, room);
      double loss = db + marginDb - rivalDb.getOrDefault(room, Double.POSITIVE_INFINITY);
      sum += db + (loss > 0 ? LOSS_WEIGHT * loss : 0);
    }
    return sum;
  }

  private double db(ComplexMatrix c, Room room) {
    int[] positions = geometry.allPositions();
    return truths.stream()
        .mapToDouble(
            truth ->
                CramerRaoBound.cascadeNmseDb(geometry, truth, BySlab.shared(c), positions, 1, room))
        .average()
        .orElseThrow();
  }
}
