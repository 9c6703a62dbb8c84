package dev.mislab.estimate.diagnosis;

import dev.mislab.base.StoppedException;
import dev.mislab.estimate.diagnosis.Placement.Axes;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** Finds the simplest placement of MS2 that explains the responses. */
final class PlacementSearch {
  /** What a fault must save, in units of the noise, to be more than the best of many guesses. */
  private static final double FAULT_PRICE = 20;

  /** How many of the quickly scored guesses get a full fit. */
  private static final int FEWEST_FINALISTS = 6;

  /** Quick scores mislead on small layers, where full fits are cheap: this many entries in all. */
  private static final int FINALIST_ENTRIES = 20_000;

  private static final int SLIP_ROUNDS = 2;
  private static final int LONGEST_SLIP_ELEMENTS = 3;
  private static final double FINEST_STEP_ELEMENTS = 0.25;

  /** A layer's edges and loss leave less than this part of its effect unexplained. */
  private static final double UNEXPLAINED_SHARE = 0.3;

  /** Nor do they amount to this many elements that are wholly wrong. */
  private static final double UNEXPLAINED_ELEMENTS = 0.75;

  private final ElementResponses responses;
  private final Geometry geometry;
  private final double freedom;
  private final Map<Placement, Double> costs = new LinkedHashMap<>();

  /** The guess that the search goes on from. It may be only half right, and too poor to report. */
  private Placement leader = Placement.AS_RECORDED;

  private PlacementFit leaderFit;
  private double bearable = Double.POSITIVE_INFINITY;

  PlacementSearch(ElementResponses responses) {
    this.responses = responses;
    geometry = responses.measurement().geometry();
    freedom = (responses.slabs() - 1.0) * (responses.elements() - 1) - geometry.ms2().count();
    leaderFit = PlacementFit.of(responses, leader);
    costs.put(leader, leaderFit.cost());
    if (excess(leaderFit.cost()) > 0) {
      PlacementFit bare = PlacementFit.withoutMs2(responses);
      trySlips();
      tryAxesAndOrigins(bare);
      for (int round = 0; round < SLIP_ROUNDS; round++) {
        trySlips();
        refine();
      }
      bearable =
          Math.max(
              UNEXPLAINED_SHARE * excess(bare.cost()), UNEXPLAINED_ELEMENTS * bare.elementCost());
    }
  }

  Placement best() {
    return cheapest().getKey();
  }

  double bestCost() {
    return cheapest().getValue();
  }

  /** What a fault must save from a fit of this cost. */
  double faultPrice(double cost) {
    return FAULT_PRICE * Math.max(1, cost / freedom);
  }

  /** Whether even the best placement leaves much of what changes between positions. */
  boolean isUnexplained() {
    return !leavesLittle(bestCost());
  }

  /** Whether a fit of this cost misses no more than a real layer's edges and loss could explain. */
  boolean leavesLittle(double cost) {
    return excess(cost) <= Math.max(freedom, bearable);
  }

  /**
   * Whether the data cannot tell one cause from another. Over the first few positions, a swapped or
   * reversed axis moves MS2 just as one slip would.
   */
  boolean isAmbiguous() {
    Map.Entry<Placement, Double> best = cheapest();
    double limit = fullPrice(best.getKey(), best.getValue()) + faultPrice(best.getValue()) / 2;
    return !best.getKey().equals(Placement.AS_RECORDED)
        && costs.entrySet().stream()
            .filter(rival -> blameDiffers(rival.getKey(), best.getKey()))
            .filter(rival -> !rival.getKey().equals(Placement.AS_RECORDED))
            .anyMatch(rival -> fullPrice(rival.getKey(), rival.getValue()) < limit);
  }

  /**
   * On a whole grid, axes that fit alike differ only along a side of one position, which is
   * harmless.
   */
  private boolean blameDiffers(Placement a, Placement b) {
    boolean partial = responses.slabs() < geometry.positions().count();
    return a.slip().isNone() != b.slip().isNone() || (partial && !a.axes().equals(b.axes()));
  }

  private Map.Entry<Placement, Double> cheapest() {
    return Collections.min(
        costs.entrySet(), Comparator.comparingDouble(e -> fullPrice(e.getKey(), e.getValue())));
  }

  private void tryAxesAndOrigins(PlacementFit bare) {
    GridSize ms1 = geometry.ms1();
    int reach = Math.max(ms1.rows(), ms1.columns()) - 1;
    List<Shift> origins = wholeShifts(reach);
    List<Placement> turned = new ArrayList<>();
    for (Axes axes : Axes.ALL) {
      consider(Placement.rigid(axes, Shift.NONE));
      List<Placement> guesses = origins.stream().map(o -> Placement.rigid(axes, o)).toList();
      if (axes.equals(Axes.RIGHT)) {
        considerLeast(guesses, guess -> -bare.promise(guess));
      } else {
        turned.addAll(guesses);
      }
    }
    considerLeast(turned, guess -> -bare.promise(guess));
  }

  /** Steps may have been lost early or late, so the best placement may hold before or after. */
  private void trySlips() {
    Axes axes = leader.axes();
    Shift held = 2 * leader.slipVisit() > responses.slabs() ? leader.before() : leader.after();
    double[] heldCosts = runningCosts(Placement.rigid(axes, held));
    int visits = responses.slabs();
    List<Map.Entry<Placement, Double>> guesses = new ArrayList<>();
    for (Shift slip : slips()) {
      Shift other = held.plus(slip);
      double[] otherCosts = runningCosts(Placement.rigid(axes, other));
      for (int k = 1; k < visits; k++) {
        double late = heldCosts[k] + otherCosts[visits] - otherCosts[k];
        double early = otherCosts[k] + heldCosts[visits] - heldCosts[k];
        guesses.add(Map.entry(new Placement(axes, held, k, other), late));
        guesses.add(Map.entry(new Placement(axes, other, k, held), early));
      }
    }
    considerLeast(guesses);
  }

  /** Entry k is the cost of the first k visits. */
  private double[] runningCosts(Placement placement) {
    double[] bySlab = leaderFit.slabCosts(placement);
    int[] order = responses.measurement().visitOrder();
    double[] running = new double[order.length + 1];
    for (int visit = 0; visit < order.length; visit++) {
      running[visit + 1] = running[visit] + bySlab[order[visit]];
    }
    return running;
  }

  /** Climbs down by small changes until none helps. */
  private void refine() {
    Placement start;
    do {
      start = leader;
      neighbours(start).forEach(this::consider);
    } while (!leader.equals(start));
  }

  private List<Placement> neighbours(Placement from) {
    List<Placement> near = new ArrayList<>();
    Axes axes = from.axes();
    int k = from.slipVisit();
    boolean slipped = !from.slip().isNone();
    for (Shift step : Shift.alongAxes(FINEST_STEP_ELEMENTS, 1)) {
      near.add(new Placement(axes, from.before().plus(step), k, from.after().plus(step)));
      if (slipped) {
        near.add(new Placement(axes, from.before(), k, from.after().plus(step)));
        near.add(new Placement(axes, from.before().plus(step), k, from.after()));
      }
    }
    if (slipped) {
      near.add(new Placement(axes, Shift.NONE, k, from.after()));
      near.add(new Placement(axes, Shift.NONE, k, from.slip()));
      near.add(new Placement(axes, from.before(), Math.max(1, k - 1), from.after()));
      near.add(
          new Placement(axes, from.before(), Math.min(responses.slabs() - 1, k + 1), from.after()));
    }
    return near;
  }

  private void considerLeast(List<Placement> guesses, ToDoubleFunction<Placement> score) {
    considerLeast(guesses.stream().map(g -> Map.entry(g, score.applyAsDouble(g))).toList());
  }

  private void considerLeast(List<Map.Entry<Placement, Double>> scored) {
    scored.stream()
        .sorted(Comparator.comparingDouble(Map.Entry::getValue))
        .limit(
            Math.max(FEWEST_FINALISTS, FINALIST_ENTRIES / responses.slabs() / responses.elements()))
        .forEach(entry -> consider(entry.getKey()));
  }

  private void consider(Placement placement) {
    StoppedException.throwIfInterrupted();
    if (!costs.containsKey(placement)) {
      PlacementFit fit = PlacementFit.of(responses, placement);
      costs.put(placement, fit.cost());
      if (price(placement, fit.cost()) < price(leader, leaderFit.cost())) {
        leader = placement;
        leaderFit = fit;
      }
    }
  }

  /** The cost with a charge for each fault, and for each fraction of an element. */
  private double price(Placement placement, double cost) {
    int faults = setUpFaults(placement) + (placement.slip().isNone() ? 0 : 1);
    faults += placement.before().fractions() + placement.slip().fractions();
    return cost + faults * faultPrice(cost);
  }

  /**
   * A layer that is not ideal misfits at any placement, so to be reported a fault must also explain
   * more than it leaves in the slabs that it moves.
   */
  private double fullPrice(Placement placement, double cost) {
    double slipped =
        placement.slip().isNone() ? 0 : 1 - (double) placement.slipVisit() / responses.slabs();
    return price(placement, cost) + (setUpFaults(placement) + slipped) * excess(cost);
  }

  private int setUpFaults(Placement placement) {
    return placement.axes().faults() + (placement.isOriginOff(geometry.positions()) ? 1 : 0);
  }

  /** The cost that noise does not account for. */
  double excess(double cost) {
    return freedom < 1 ? 0 : Math.max(0, cost - freedom - 3 * Math.sqrt(freedom));
  }

  private static List<Shift> slips() {
    List<Shift> slips = wholeShifts(LONGEST_SLIP_ELEMENTS);
    slips.removeIf(Shift::isNone);
    slips.addAll(Shift.alongAxes(FINEST_STEP_ELEMENTS, 0.5));
    return slips;
  }

  private static List<Shift> wholeShifts(int reach) {
    List<Shift> shifts = new ArrayList<>();
    for (int rows = -reach; rows <= reach; rows++) {
      for (int columns = -reach; columns <= reach; columns++) {
        shifts.add(new Shift(rows, columns));
      }
    }
    return shifts;
  }
}
