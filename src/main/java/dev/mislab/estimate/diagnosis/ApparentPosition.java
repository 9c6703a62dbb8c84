package dev.mislab.estimate.diagnosis;

import dev.mislab.estimate.Estimate;
import dev.mislab.math.Complex;
import dev.mislab.math.Tensor;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Where MS2's first element was sent on one visit, and where the radio data puts it.
 *
 * @param seen null if MS2 cannot be made out in that position's data
 */
public record ApparentPosition(int position, Place sent, @Nullable Place seen) {
  /** Multiplications that take a few seconds. */
  private static final double MOST_WORK = 2e9;

  private static final int LEAST_POSITIONS = 3;

  /** A row and a column of MS1, from 0, which need not be whole. */
  public record Place(double row, double column) {}

  /**
   * One for each visit, in order of time. Empty if the data is too little, or too much to solve.
   */
  public static Optional<List<ApparentPosition>> of(Estimate estimate) {
    Measurement measurement = estimate.linearisedMeasurement();
    if (!isFeasible(measurement)) {
      return Optional.empty();
    }
    ElementResponses responses = ElementResponses.of(measurement, estimate.linearPart());
    // A fault of the whole stage leaves no estimate usable, so only then is one searched for.
    Placement placement =
        estimate.trustworthy() ? Placement.AS_RECORDED : new PlacementSearch(responses).best();
    PlacementFit fit = PlacementFit.of(responses, placement);
    Geometry geometry = measurement.geometry();
    List<ApparentPosition> visits = new ArrayList<>();
    for (int slab : measurement.visitOrder()) {
      int position = measurement.positions()[slab];
      Shift sent = new Shift(geometry.row(position), geometry.column(position));
      Shift expected = placement.corner(sent, visits.size(), geometry.positions());
      visits.add(
          new ApparentPosition(
              position,
              place(sent),
              new Locator(responses, fit, slab)
                  .find(expected)
                  .map(ApparentPosition::place)
                  .orElse(null)));
    }
    return Optional.of(visits);
  }

  private static boolean isFeasible(Measurement measurement) {
    Tensor y = measurement.y();
    double elements = measurement.geometry().ms1().count();
    double values = (double) y.rx() * y.tx() * y.slots();
    double solving = measurement.patterns().matrices().size() * Math.pow(elements, 3);
    double matching =
        y.positions() * elements * (values + elements + 4 * measurement.geometry().ms2().count());
    return y.positions() >= LEAST_POSITIONS
        && values >= elements
        && solving + matching <= MOST_WORK;
  }

  private static Place place(Shift corner) {
    return new Place(corner.rows(), corner.columns());
  }

  /**
   * Finds MS2 in the responses of one slab, given the theta and the elements' scales of a fit to
   * all slabs. Costs are squared errors over their variance, as in {@link PlacementFit}.
   */
  private static final class Locator {
    /** What a place must save, in units of the noise, to be more than the best of many guesses. */
    private static final double PRICE = 20;

    private static final int STEPS_PER_ELEMENT = 4;

    private final GridSize ms1;
    private final GridSize ms2;
    private final List<Complex> departures;

    /** Of each element with D = 1: its weighted match with the response, and its weighted power. */
    private final Complex[] matches;

    private final double[] powers;
    private final double energy;
    private final Complex bareMatch;
    private final double barePower;

    Locator(ElementResponses responses, PlacementFit fit, int slab) {
      ms1 = responses.measurement().geometry().ms1();
      ms2 = responses.measurement().geometry().ms2();
      departures = fit.departures();
      matches = new Complex[ms1.count()];
      powers = new double[ms1.count()];
      double sum = 0;
      for (int m = 0; m < powers.length; m++) {
        Complex response = responses.response().get(slab, m);
        double precision = responses.precision(slab, m);
        matches[m] = response.times(fit.scale(m).conjugate()).times(precision);
        powers[m] = precision * fit.scale(m).power();
        sum += precision * response.power();
      }
      energy = sum;
      bareMatch = Arrays.stream(matches).reduce(Complex.ZERO, Complex::plus);
      barePower = Arrays.stream(powers).sum();
    }

    /**
     * The expected corner, unless another fits clearly better. Empty if no MS2 at all fits as well.
     */
    Optional<Shift> find(Shift expected) {
      Shift whole =
          cheapest(
              grid(
                  new Shift(1 - ms2.rows(), 1 - ms2.columns()),
                  ms1.rows() + ms2.rows() - 1,
                  ms1.columns() + ms2.columns() - 1,
                  1));
      double step = 1.0 / STEPS_PER_ELEMENT;
      int steps = 2 * STEPS_PER_ELEMENT - 1;
      Shift fine = cheapest(grid(whole.minus(new Shift(1 - step, 1 - step)), steps, steps, step));
      Shift best = isClearlyLess(cost(fine), cost(whole)) ? fine : whole;
      Shift chosen = isClearlyLess(cost(best), cost(expected)) ? best : expected;
      double bareCost = energy - bareMatch.power() / barePower;
      return bareCost - cost(chosen) > price(cost(chosen)) ? Optional.of(chosen) : Optional.empty();
    }

    /**
     * A layer that is not ideal misfits anywhere, so a place must also explain more than it leaves.
     */
    private boolean isClearlyLess(double cost, double other) {
      double freedom = ms1.count() - 1;
      return other - cost > price(cost) + Math.max(0, cost - freedom - 3 * Math.sqrt(freedom));
    }

    private double price(double cost) {
      return PRICE * Math.max(1, cost / (ms1.count() - 1));
    }

    private static List<Shift> grid(Shift first, int rows, int columns, double step) {
      List<Shift> corners = new ArrayList<>();
      for (int i = 0; i < rows; i++) {
        for (int j = 0; j < columns; j++) {
          corners.add(first.plus(new Shift(i * step, j * step)));
        }
      }
      return corners;
    }

    private Shift cheapest(List<Shift> corners) {
      return corners.stream()
          .map(corner -> Map.entry(corner, cost(corner)))
          .min(Map.Entry.comparingByValue())
          .orElseThrow()
          .getKey();
    }

    /**
     * With the best gain for the slab. Only the elements under MS2 differ from the bare surface.
     */
    private double cost(Shift corner) {
      int top = (int) Math.floor(corner.rows());
      int left = (int) Math.floor(corner.columns());
      double down = corner.rows() - top;
      double across = corner.columns() - left;
      Complex match = bareMatch;
      double power = barePower;
      for (int i = Math.max(0, -top); i <= ms2.rows() && top + i < ms1.rows(); i++) {
        for (int j = Math.max(0, -left); j <= ms2.columns() && left + j < ms1.columns(); j++) {
          Complex change =
              departure(i, j, (1 - down) * (1 - across))
                  .plus(departure(i - 1, j, down * (1 - across)))
                  .plus(departure(i, j - 1, (1 - down) * across))
                  .plus(departure(i - 1, j - 1, down * across));
          int m = (top + i) * ms1.columns() + left + j;
          match = match.plus(matches[m].times(change.conjugate()));
          power += powers[m] * (change.plus(Complex.ONE).power() - 1);
        }
      }
      return energy - match.power() / power;
    }

    private Complex departure(int row, int column, double area) {
      return area > 0 && row >= 0 && row < ms2.rows() && column >= 0 && column < ms2.columns()
          ? departures.get(row * ms2.columns() + column).times(area)
          : Complex.ZERO;
    }
  }
}
