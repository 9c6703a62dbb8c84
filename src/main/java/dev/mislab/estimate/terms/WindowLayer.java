package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.LayerKind;
import dev.mislab.estimate.model.LayerStep;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Window;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Measurement;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * D has one value for each tap of a window that moves with MS2, and is 1 outside it. The ideal
 * layer has only the taps that MS2 covers, which are theta. A footprint adds the elements around
 * them.
 *
 * @param covered how many of the window's first taps MS2 covers
 */
public record WindowLayer(Window window, int covered) implements LayerKind {
  /** The name of the term in results. */
  public static final String FOOTPRINT = "footprint";

  private static final int WIDEST_MARGIN = 2;

  /** The scale of the cascade rests on entries outside the window, so this part must be there. */
  private static final double LEAST_OUTSIDE = 0.25;

  /** The ideal layer. */
  public WindowLayer(Window window) {
    this(window, window.taps());
  }

  /** The layer with the widest footprint that leaves every element's scale fixed, if any does. */
  public static Optional<WindowLayer> withFootprint(Observations data) {
    Measurement measurement = data.measurement();
    for (int margin = WIDEST_MARGIN; margin > 0; margin--) {
      Window wide = Window.widened(measurement.geometry(), measurement.positions(), margin);
      boolean[] anchored = wide.anchored(data.slabs());
      double inside =
          Arrays.stream(wide.under()).flatMapToInt(Arrays::stream).filter(m -> m >= 0).count();
      if (inside <= (1 - LEAST_OUTSIDE) * data.allSlabs() * data.elements()
          && data.slabs().length > 2 * margin + 2
          && IntStream.range(0, anchored.length).allMatch(m -> anchored[m])) {
        return Optional.of(new WindowLayer(wide, data.window().taps()));
      }
    }
    return Optional.empty();
  }

  public boolean hasFootprint() {
    return window.taps() > covered;
  }

  /** The layer with these first taps, 1 for any others, and no drift. */
  public Layer of(List<Complex> first) {
    List<Complex> taps =
        IntStream.range(0, window.taps())
            .mapToObj(n -> n < first.size() ? first.get(n) : Complex.ONE)
            .toList();
    ComplexMatrix d = new ComplexMatrix(window.under().length, window.elements());
    for (int u = 0; u < d.rows(); u++) {
      Arrays.fill(d.re(u), 1);
    }
    for (int n = 0; n < taps.size(); n++) {
      window.fill(d, n, taps.get(n));
    }
    return new Layer(d, taps, Layer.ones(d.rows()));
  }

  @Override
  public Method method() {
    return Method.STRUCTURED;
  }

  @Override
  public List<String> termKeys() {
    return hasFootprint() ? List.of(FOOTPRINT) : List.of();
  }

  @Override
  public List<FittedArray> arrays(Layer layer, double[] variances) {
    if (!hasFootprint()) {
      return List.of();
    }
    int[] taps = window.tapsRowByRow();
    return List.of(
        FittedArray.of(
            FOOTPRINT,
            window.columns(),
            Arrays.stream(taps).mapToObj(layer.theta()::get).toList(),
            Arrays.stream(taps).mapToDouble(tap -> variances[tap]).toArray()));
  }

  @Override
  public double count(Observations data) {
    return window.taps();
  }

  @Override
  public Layer start(Supplier<Complex> guess) {
    return of(Stream.generate(guess).limit(covered).toList());
  }

  @Override
  public Layer update(LayerStep step, Layer layer) {
    List<Complex> before = layer.theta();
    ComplexMatrix change = step.fitTaps(window, layer.drift(), step.slope(layer)).change();
    List<Complex> taps =
        IntStream.range(0, window.taps())
            .mapToObj(n -> (n < before.size() ? before.get(n) : Complex.ONE).plus(change.get(n, 0)))
            .toList();
    return of(taps).withDrift(layer.drift());
  }

  @Override
  public List<List<Slope>> slopes(Layer layer, int[] slabsAsVisited) {
    return IntStream.range(0, window.taps())
        .mapToObj(
            n ->
                Arrays.stream(slabsAsVisited)
                    .filter(u -> window.under()[u][n] >= 0)
                    .mapToObj(u -> new Slope(u, window.under()[u][n], layer.drift().get(u)))
                    .toList())
        .toList();
  }
}
