package dev.mislab.campaign.plan;

import dev.mislab.model.Geometry;
import java.util.Arrays;
import java.util.Comparator;

/** Orders in which to visit positions. */
final class Route {
  private Route() {}

  /** A short path: back and forth along the rows, with any crossings undone. */
  static int[] shortest(Geometry geometry, int[] positions) {
    int[] route =
        Arrays.stream(positions)
            .boxed()
            .sorted(
                Comparator.comparingInt(geometry::row)
                    .thenComparingInt(u -> geometry.row(u) % 2 == 0 ? u : -u))
            .mapToInt(Integer::intValue)
            .toArray();
    boolean improvable = positions.length < geometry.positions().count();
    while (improvable) {
      improvable = shortenByReversals(geometry, route);
    }
    return route;
  }

  /** Each position is the one farthest from all before it, so that any beginning is well spread. */
  static int[] spread(Geometry geometry, int[] positions) {
    int[] sorted = Arrays.stream(positions).sorted().toArray();
    double[] gap = new double[sorted.length];
    Arrays.fill(gap, Double.MAX_VALUE);
    int[] order = new int[sorted.length];
    for (int k = 0; k < order.length; k++) {
      int farthest = 0;
      for (int i = 1; i < gap.length; i++) {
        farthest = gap[i] > gap[farthest] ? i : farthest;
      }
      order[k] = sorted[farthest];
      for (int i = 0; i < gap.length; i++) {
        gap[i] = Math.min(gap[i], distance(geometry, sorted[i], order[k]));
      }
    }
    return order;
  }

  /** One pass of 2-opt on an open path. */
  private static boolean shortenByReversals(Geometry geometry, int[] route) {
    boolean shortened = false;
    for (int from = 1; from < route.length; from++) {
      for (int to = from + 1; to < route.length; to++) {
        double saved =
            distance(geometry, route[from - 1], route[from])
                - distance(geometry, route[from - 1], route[to]);
        if (to + 1 < route.length) {
          saved +=
              distance(geometry, route[to], route[to + 1])
                  - distance(geometry, route[from], route[to + 1]);
        }
        if (saved > 1e-9) {
          reverse(route, from, to);
          shortened = true;
        }
      }
    }
    return shortened;
  }

  private static void reverse(int[] route, int from, int to) {
    for (int i = from, j = to; i < j; i++, j--) {
      int kept = route[i];
      route[i] = route[j];
      route[j] = kept;
    }
  }

  /** In elements. */
  static double distance(Geometry geometry, int a, int b) {
    int rows = geometry.row(a) - geometry.row(b);
    int columns = geometry.column(a) - geometry.column(b);
    return Math.sqrt(rows * rows + columns * columns);
  }
}
