package dev.mislab.campaign.plan;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.model.Geometry;
import java.util.Arrays;
import java.util.Set;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class RouteTest {
  private static final Geometry PAPER = Geometry.parse("8x8", "2x2");

  private static double length(Geometry geometry, int[] route) {
    return IntStream.range(1, route.length)
        .mapToDouble(i -> Route.distance(geometry, route[i - 1], route[i]))
        .sum();
  }

  @Property(seed = "1")
  void aWholeGridTakesOneStepAPosition(
      @ForAll @IntRange(min = 1, max = 9) int rows,
      @ForAll @IntRange(min = 2, max = 9) int columns) {
    Geometry geometry = Geometry.parse(rows + "x" + columns, "1x1");
    int[] route = Route.shortest(geometry, geometry.allPositions());

    assertThat(route).containsExactlyInAnyOrder(geometry.allPositions());
    assertThat(length(geometry, route)).isEqualTo(rows * columns - 1);
  }

  @Property(seed = "2")
  void everyOrderVisitsEachPositionOnce(
      @ForAll @Size(min = 1, max = 30) Set<@IntRange(min = 0, max = 48) Integer> chosen) {
    int[] positions = chosen.stream().mapToInt(Integer::intValue).toArray();

    assertThat(Route.shortest(PAPER, positions)).containsExactlyInAnyOrder(positions);
    assertThat(Route.spread(PAPER, positions)).containsExactlyInAnyOrder(positions);
  }

  @Test
  void theCornersAreVisitedAroundTheEdge() {
    assertThat(length(PAPER, Route.shortest(PAPER, new int[] {0, 48, 6, 42}))).isEqualTo(18);
  }

  @Test
  void aSpreadOrderBeginsWithTheCornersAndTheCentre() {
    assertThat(Arrays.copyOf(Route.spread(PAPER, PAPER.allPositions()), 5))
        .containsExactly(0, 48, 6, 42, 24);
  }
}
