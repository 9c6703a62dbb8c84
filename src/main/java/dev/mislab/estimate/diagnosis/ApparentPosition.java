package dev.mislab.estimate.diagnosis;

import dev.mislab.estimate.Estimate;
import dev.mislab.math.Tensor;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.List;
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
}
