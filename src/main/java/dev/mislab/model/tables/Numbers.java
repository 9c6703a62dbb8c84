package dev.mislab.model.tables;

import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.model.StateTable;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What the numbers of some patterns or phases look like, by which their unit is judged. */
public final class Numbers {
  private static final double TURN_RAD = 6.3;
  private static final double ROUNDING = 1e-5;

  /** Gains whose phases are these numbers came from exp(1j * x) with x in states or degrees. */
  private static final List<Complex> UNCONVERTED =
      IntStream.concat(IntStream.rangeClosed(1, 8), IntStream.rangeClosed(-8, 8).map(k -> 45 * k))
          .mapToObj(x -> Complex.polar(1, x))
          .toList();

  private final DoubleSummaryStatistics re = new DoubleSummaryStatistics();
  private boolean real = true;
  private boolean whole = true;
  private boolean roundDegrees = true;
  private boolean unitMagnitude = true;
  private boolean unconverted = true;

  public void add(Complex value) {
    re.accept(value.re());
    real &= value.im() == 0;
    whole = whole && value.re() == Math.rint(value.re());
    roundDegrees = roundDegrees && value.re() % 15 == 0;
    unitMagnitude &= value.power() == 1;
    unconverted =
        unconverted && UNCONVERTED.stream().anyMatch(x -> x.minus(value).magnitude() < ROUNDING);
  }

  public boolean areReal() {
    return real;
  }

  public boolean areWhole() {
    return whole;
  }

  /** Whether all real parts are 0. */
  public boolean areImaginary() {
    return largest() == 0;
  }

  public boolean haveUnitMagnitude() {
    return unitMagnitude;
  }

  public boolean areUnconverted() {
    return unconverted;
  }

  /** Whether they are as small as radians are. */
  public boolean areWithinTurn() {
    return largest() < TURN_RAD;
  }

  /** Whether they can number so many states, from 0. */
  public boolean areStates(double states) {
    return whole && re.getMin() >= 0 && re.getMax() < states;
  }

  /** The largest magnitude of a real part. */
  double largest() {
    return Math.max(-re.getMin(), re.getMax());
  }

  public String range() {
    return Text.format("from %s to %s", shown(re.getMin()), shown(re.getMax()));
  }

  /** Why a codebook's numbers may not be in their unit, which is states if none is declared. */
  public Optional<String> doubt(@Nullable PatternUnit declared, StateTable table, String remedy) {
    if (declared == null
        && !areWithinTurn()
        && re.getMax() <= 360
        && (roundDegrees || table.states() > 360)) {
      return Optional.of("these numbers may be states or degrees; " + remedy);
    }
    if (declared == PatternUnit.DEGREES && areWithinTurn() && largest() > 0) {
      return Optional.of("all these degrees are below 6.3, like radians; correct the unit");
    }
    if (declared == PatternUnit.RADIANS && !areWithinTurn() && whole) {
      return Optional.of("all these radians are whole numbers, like degrees; correct the unit");
    }
    return Optional.empty();
  }

  private static String shown(double value) {
    return value == (int) value ? Integer.toString((int) value) : Text.format("%.4g", value);
  }
}
