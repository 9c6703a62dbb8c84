package dev.mislab.estimate.diagnosis;

import dev.mislab.base.StoppedException;
import dev.mislab.model.GridSize;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * Looks for errors of a fraction of an element. A footprint absorbs them, so the fit is good, but
 * they mix each element's theta with its neighbour's.
 */
final class MisalignmentSearch {
  private static final double FIRST_STEP_ELEMENTS = 0.04;
  private static final double LONGEST_STEP_ELEMENTS = 0.16;
  private static final double FINEST_STEP_ELEMENTS = 0.005;

  /** A smaller part of the cost is within what a fit leaves unconverged. */
  private static final double LEAST_GAIN = 1e-3;

  private record Guess(Misalignment misalignment, double cost) {}

  private final ElementResponses responses;
  private final GridSize grid;

  private MisalignmentSearch(ElementResponses responses) {
    this.responses = responses;
    grid = responses.measurement().geometry().positions();
  }

  /** Empty unless one explains the responses clearly better than the best placement does. */
  static Optional<Misalignment> find(ElementResponses responses, PlacementSearch placements) {
    if (placements.excess(placements.bestCost()) == 0) {
      return Optional.empty();
    }
    MisalignmentSearch search = new MisalignmentSearch(responses);
    Guess none = search.guess(Misalignment.NONE);
    Guess best = search.cheapest(search.starts());
    if (none.cost - best.cost < placements.faultPrice(best.cost) / 2) {
      return Optional.empty();
    }
    for (double step = LONGEST_STEP_ELEMENTS; step >= FINEST_STEP_ELEMENTS; step /= 2) {
      best = search.descend(best, step);
    }
    best = search.simplest(best, placements.faultPrice(best.cost));
    // A real footprint is partly like a shift, so a shift must explain more than it leaves.
    boolean shown =
        placements.bestCost() - best.cost
            > placements.faultPrice(best.cost) + placements.excess(best.cost);
    return Optional.of(best.misalignment).filter(unused -> shown);
  }

  /** Small steps lead to a large wrong pitch only by chance, so some are tried outright. */
  private List<Misalignment> starts() {
    int steps = Math.max(1, Math.max(grid.rows(), grid.columns()) - 1);
    return Stream.concat(
            Misalignment.NONE.neighbours(FIRST_STEP_ELEMENTS, grid).stream(),
            DoubleStream.of(-0.9, -0.6, -0.4, -0.2, 0.2, 0.4, 0.6, 0.9)
                .mapToObj(atEdge -> Misalignment.stretched(atEdge / steps)))
        .toList();
  }

  private Guess descend(Guess start, double step) {
    Guess best = start;
    for (Guess from = null; !best.equals(from); ) {
      from = best;
      int count = from.misalignment.neighbours(step, grid).size();
      for (int i = 0; i < count; i++) {
        Guess next = guess(best.misalignment.neighbours(step, grid).get(i));
        best = next.cost < best.cost - Math.max(1, LEAST_GAIN * best.cost) ? next : best;
      }
    }
    return best;
  }

  private Guess simplest(Guess start, double price) {
    Guess best = start;
    while (!best.misalignment.simpler().isEmpty()) {
      Guess simpler = cheapest(best.misalignment.simpler());
      if (simpler.cost > best.cost + price) {
        break;
      }
      best = simpler;
    }
    return best;
  }

  private Guess cheapest(List<Misalignment> candidates) {
    return candidates.stream()
        .map(this::guess)
        .min(Comparator.comparingDouble(Guess::cost))
        .orElseThrow();
  }

  private Guess guess(Misalignment misalignment) {
    StoppedException.throwIfInterrupted();
    return new Guess(misalignment, PlacementFit.of(responses, misalignment).cost());
  }
}
