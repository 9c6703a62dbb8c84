package dev.mislab.estimate.diagnosis;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import dev.mislab.model.WireRoute;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Finds control lines that go to other elements than the patterns assume. The fit is then as good
 * as ever, but MS2 passes over such an element at the positions that belong to another.
 */
final class Miswiring {
  private static final int MOST_EXCHANGES = 4;

  /** Partners are sought for so many of the costliest elements. */
  private static final int SUSPECTS = 6;

  /** A wiring has no size to fit, so it must save only this part of what a stage's fault must. */
  private static final double PRICE = 0.6;

  /** An exchange must explain this part of what its two elements cost beyond the noise. */
  private static final double LEAST_SHARE = 0.45;

  /** So many multiplications take about a tenth of a second. */
  private static final double QUICK = 1e8;

  /** A guess at the wiring: its cost, the number of mistakes in it, and its words. */
  private record Guess(double cost, int faults, String message) {}

  private record Exchange(int one, int other, double saving) {
    int of(int element) {
      return element == one ? other : element == other ? one : element;
    }
  }

  private Miswiring() {}

  /** Whether the search is worth its time when nothing points to a fault. */
  static boolean isQuick(Measurement measurement) {
    double each = Math.pow(measurement.geometry().ms1().count(), 3);
    return measurement.y().positions() > 1
        && each * measurement.patterns().matrices().size() < QUICK;
  }

  /** A wrong wiring, if it explains the responses better than any mistake of the stage. */
  static Optional<Finding> find(ElementResponses responses, PlacementSearch stage) {
    List<Guess> guesses = new ArrayList<>();
    exchanges(responses, stage).ifPresent(guesses::add);
    GridSize ms1 = responses.measurement().geometry().ms1();
    for (String path : WireRoute.PATHS) {
      // A mirrored or transposed order gives the same data as a reversed or swapped stage.
      boolean likeStage =
          path.equals("rows") || (path.equals("columns") && ms1.rows() == ms1.columns());
      if (likeStage || stage.excess(stage.bestCost()) == 0) {
        continue;
      }
      for (String corner : WireRoute.CORNERS) {
        double cost =
            PlacementFit.of(
                    responses.wired(new WireRoute(path, corner).elements(ms1)),
                    Placement.AS_RECORDED)
                .cost();
        String message =
            Text.format(
                "MS1's elements are wired in another order than the patterns assume: under [surface], set wiring = \"%s\" and wiring_start = \"%s\", and measure again (if either is set now, it is wrong)",
                path, corner);
        guesses.add(new Guess(cost, 1, message));
      }
    }
    ToDoubleFunction<Guess> price =
        guess -> guess.cost + guess.faults * PRICE * stage.faultPrice(guess.cost);
    return guesses.stream()
        .filter(
            guess ->
                price.applyAsDouble(guess) < stage.bestCost() && stage.leavesLittle(guess.cost))
        .min(Comparator.comparingDouble(price))
        .map(guess -> Finding.error("miswired", guess.message));
  }

  /** Makes the exchange that saves most, for as long as that helps. */
  private static Optional<Guess> exchanges(ElementResponses responses, PlacementSearch stage) {
    List<Integer> all = IntStream.range(0, responses.elements()).boxed().toList();
    List<String> pairs = new ArrayList<>();
    ElementResponses wired = responses;
    PlacementFit current = PlacementFit.of(wired, Placement.AS_RECORDED);
    while (pairs.size() < MOST_EXCHANGES) {
      PlacementFit old = current;
      double[] own = all.stream().mapToDouble(i -> old.cost(i, i)).toArray();
      Exchange best =
          all.stream()
              .sorted(Comparator.comparingDouble(m -> -own[m]))
              .limit(SUSPECTS)
              .flatMap(
                  m ->
                      all.stream()
                          .map(
                              k ->
                                  new Exchange(
                                      m, k, own[m] + own[k] - old.cost(m, k) - old.cost(k, m))))
              .max(Comparator.comparingDouble(Exchange::saving))
              .orElseThrow();
      wired = wired.wired(all.stream().mapToInt(best::of).toArray());
      PlacementFit next = PlacementFit.of(wired, Placement.AS_RECORDED);
      double excess = own[best.one] + own[best.other] - 2 * responses.slabs();
      double least = Math.max(PRICE * stage.faultPrice(next.cost()), LEAST_SHARE * excess);
      if (!(old.cost() - next.cost() > least)) {
        break;
      }
      pairs.add(
          (Math.min(best.one, best.other) + 1) + " and " + (Math.max(best.one, best.other) + 1));
      current = next;
    }
    String message =
        "the control lines of MS1 elements "
            + String.join(", and of ", pairs)
            + " are exchanged, and so are their columns of the cascade; mend them, or list the order as wiring under [surface], and measure again";
    return Optional.of(new Guess(current.cost(), pairs.size(), message))
        .filter(guess -> guess.faults > 0);
  }
}
