package dev.mislab.estimate.terms;

import dev.mislab.base.Finding;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.ResponseTerm;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.model.Variances;
import dev.mislab.estimate.model.Window;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.util.MathArrays;

/**
 * MS2 also changes the elements around it, by one value for each place beside it.
 *
 * @param window MS2 and those places
 * @param values one row, for the window's last taps
 */
public record Footprint(Window window, ComplexMatrix values) implements ResponseTerm {
  /** The name in results. */
  public static final String KEY = "footprint";

  public static final Footprint ABSENT =
      new Footprint(
          new Window(new int[1][0], new int[1][0], 0, new int[0]), new ComplexMatrix(1, 0));

  private static final int WIDEST_MARGIN = 2;

  /** The scale of the cascade rests on entries outside the window, so this part must be there. */
  private static final double LEAST_OUTSIDE = 0.25;

  /**
   * The next ring outside the window has about a fifth of the power of the last one inside, and
   * scales theta by its mean over some ten elements.
   */
  private static final double BEYOND = 0.02;

  @Override
  public String key() {
    return KEY;
  }

  @Override
  public Term withValues(ComplexMatrix others) {
    return new Footprint(window, others);
  }

  @Override
  public int unknownAt(int slab, int element) {
    return Math.max(-1, window.over()[slab][element] - covered());
  }

  @Override
  public ComplexMatrix scaled(ComplexMatrix response) {
    return window.scaled(response, covered(), values);
  }

  @Override
  public Term guessed(Observations data, Model model, int attempt, SplittableRandom random) {
    return withValues(ComplexMatrix.ones(1, size()));
  }

  @Override
  public boolean isSuspected(Fit fit) {
    return !fit.model().has(MovingPorts.ABSENT)
        && (!fit.isClosedForm() || LackOfFit.of(fit).inLayer());
  }

  /** Adds the widest footprint that leaves every element's scale fixed, if any does. */
  @Override
  public Model addedTo(Fit fit, Optional<Model> neighbour) {
    Observations data = fit.data();
    for (int margin = WIDEST_MARGIN; margin > 0; margin--) {
      Window wide = data.window(margin);
      boolean[] anchored = wide.anchored(data.slabs());
      double inside =
          Arrays.stream(wide.under()).flatMapToInt(Arrays::stream).filter(m -> m >= 0).count();
      if (inside <= (1 - LEAST_OUTSIDE) * data.allSlabs() * data.elements()
          && data.slabs().length > 2 * margin + 2
          && IntStream.range(0, anchored.length).allMatch(m -> anchored[m])) {
        return fit.model()
            .with(new Footprint(wide, ComplexMatrix.ones(1, wide.taps() - data.window().taps())));
      }
    }
    return fit.model();
  }

  /**
   * Where the elements couple, MS2 disturbs its neighbours too, so any better prediction will do.
   */
  @Override
  public double significance(Fit without, double improvement) {
    return improvement > 0 && without.model().isCoupled() ? Double.POSITIVE_INFINITY : improvement;
  }

  @Override
  public Variances withTheta(Variances variances, Model model) {
    int[] taps = window.tapsRowByRow();
    int width = window.columns();
    double rim =
        IntStream.range(0, taps.length)
            .filter(i -> i < width || i >= taps.length - width || (i + 1) % width <= 1)
            .mapToDouble(i -> values.get(0, taps[i] - covered()).minus(Complex.ONE).power())
            .average()
            .orElse(0);
    double[] theta = variances.theta().clone();
    Arrays.setAll(theta, n -> theta[n] + BEYOND * rim * model.layer().theta().get(n).power());
    return new Variances(variances.cascade(), theta, variances.covariance());
  }

  /** The whole window, with theta in its middle. */
  @Override
  public List<FittedArray> arrays(Fit fit, Variances variances) {
    List<Complex> all =
        Stream.concat(fit.model().layer().theta().stream(), values.row(0).stream()).toList();
    double[] errors = MathArrays.concatenate(variances.theta(), variances.of(this));
    int[] taps = window.tapsRowByRow();
    int width = window.columns();
    return List.of(
        FittedArray.of(
            KEY,
            ComplexMatrix.of(taps.length / width, width, (i, j) -> all.get(taps[i * width + j])),
            Arrays.stream(taps).mapToDouble(tap -> errors[tap]).toArray()));
  }

  @Override
  public List<Finding> findings(Fit fit) {
    return List.of(
        Finding.note(
            "footprint_scale",
            "MS2 also acts on the elements around it. Any effect beyond the fitted footprint scales the whole cascade, and theta and D by the inverse;"
                + " only theta's error bars allow for that gain, and a larger MS1 lessens it"));
  }

  private int covered() {
    return window.taps() - size();
  }
}
