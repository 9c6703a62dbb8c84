package dev.mislab.results;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.mislab.estimate.ElementResponse;
import dev.mislab.math.Complex;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A measured complex number.
 *
 * @param std the standard deviation of its complex error, which is taken as circular
 */
public record Uncertain(@JsonUnwrapped Complex value, double std) {
  /** The finest error bar. It keeps weights finite, and lies above the rounding in a file. */
  private static final double RESOLUTION = 1e-6;

  public static Uncertain measured(Complex value, double std) {
    return new Uncertain(value, Math.max(std, RESOLUTION));
  }

  public static List<Uncertain> of(List<Complex> values, double[] std) {
    return IntStream.range(0, std.length)
        .mapToObj(n -> new Uncertain(values.get(n), std[n]))
        .toList();
  }

  /** The mean of independent measurements, each weighted by its precision. */
  public static Uncertain combine(List<Uncertain> parts) {
    Complex sum = Complex.ZERO;
    double precision = 0;
    for (Uncertain part : parts) {
      sum = sum.plus(part.value.times(1 / part.variance()));
      precision += 1 / part.variance();
    }
    return measured(sum.times(1 / precision), Math.sqrt(1 / precision));
  }

  public ElementResponse asPhaseAndLoss() {
    return ElementResponse.of(value, std);
  }

  public double variance() {
    return std * std;
  }

  /** The squared distance in error bars: exponential with mean 1, if only noise parts the two. */
  public double chiSquare(Uncertain other) {
    return value.minus(other.value).power() / (variance() + other.variance());
  }
}
