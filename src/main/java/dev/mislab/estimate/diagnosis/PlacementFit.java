package dev.mislab.estimate.diagnosis;

import dev.mislab.estimate.diagnosis.Whereabouts.Overlap;
import dev.mislab.estimate.model.ScalarFit;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Fits the elements' responses as gain[slab] * scale[element] * D, where D is an ideal MS2 of
 * unknown theta at a guessed placement. Costs are squared errors over their variance, so the right
 * guess costs about 1 for each degree of freedom.
 */
final class PlacementFit {
  private static final int MOST_ROUNDS = 50;
  private static final double SETTLED = 1e-3;

  private final ElementResponses responses;
  private final List<List<Overlap>> overlaps;
  private final Complex[] gains;
  private final Complex[] scales;

  /** Theta - 1. */
  private final Complex[] departures;

  private final ComplexMatrix d;
  private double cost = Double.POSITIVE_INFINITY;

  private PlacementFit(ElementResponses responses, List<List<Overlap>> overlaps) {
    this.responses = responses;
    this.overlaps = overlaps;
    gains = filled(responses.slabs(), Complex.ONE);
    scales = filled(responses.elements(), Complex.ONE);
    departures = filled(overlaps.size(), Complex.ZERO);
    d = response(overlaps);
    for (int round = 0; round < MOST_ROUNDS; round++) {
      double before = cost;
      cost = IntStream.range(0, gains.length).mapToDouble(this::updateGain).sum();
      if (before - cost <= SETTLED * cost) {
        break;
      }
      updateDepartures();
      updateScales();
    }
  }

  static PlacementFit of(ElementResponses responses, Whereabouts placement) {
    return new PlacementFit(responses, overlapsOf(responses, placement));
  }

  static PlacementFit withoutMs2(ElementResponses responses) {
    return new PlacementFit(responses, List.of());
  }

  double cost() {
    return cost;
  }

  /** Theta - 1. */
  List<Complex> departures() {
    return List.of(departures);
  }

  Complex scale(int element) {
    return scales[element];
  }

  /** What one typical element would cost if it were wrong by its whole size in every slab. */
  double elementCost() {
    double sum = 0;
    for (int u = 0; u < gains.length; u++) {
      for (int m = 0; m < scales.length; m++) {
        sum += responses.precision(u, m) * gains[u].power() * scales[m].power();
      }
    }
    return sum / scales.length;
  }

  /** A quick measure of how much of this fit's cost MS2 at a whole-element placement explains. */
  double promise(Whereabouts placement) {
    return overlapsOf(responses, placement).stream().mapToDouble(o -> miss(o).explained()).sum();
  }

  /** The cost of each slab with MS2 placed otherwise, keeping this fit's theta and scales. */
  double[] slabCosts(Whereabouts placement) {
    ComplexMatrix other = response(overlapsOf(responses, placement));
    return IntStream.range(0, gains.length).mapToDouble(u -> slab(u, other).residual()).toArray();
  }

  /** The cost of one column of the responses, if it belongs to this element. */
  double cost(int column, int element) {
    return column(column, element).residual();
  }

  /** What this fit misses of one entry, as a change of D. */
  Complex miss(int slab, int element) {
    return responses
        .response()
        .get(slab, element)
        .dividedBy(gains[slab].times(scales[element]))
        .minus(d.get(slab, element));
  }

  /** One over the variance of that. */
  double precision(int slab, int element) {
    return responses.precision(slab, element) * gains[slab].times(scales[element]).power();
  }

  private double updateGain(int u) {
    ScalarFit projection = slab(u, d);
    gains[u] = projection.orElse(Complex.ZERO);
    return projection.residual();
  }

  private void updateDepartures() {
    for (int n = 0; n < departures.length; n++) {
      Complex step = miss(overlaps.get(n)).orElse(Complex.ZERO);
      departures[n] = departures[n].plus(step);
      add(step, overlaps.get(n), d);
    }
  }

  private void updateScales() {
    Arrays.setAll(scales, m -> column(m, m).orElse(Complex.ZERO));
  }

  private ScalarFit column(int m, int element) {
    ScalarFit projection = new ScalarFit();
    for (int u = 0; u < gains.length; u++) {
      projection.add(
          responses.response().get(u, m),
          gains[u].times(d.get(u, element)),
          responses.precision(u, m));
    }
    return projection;
  }

  private ScalarFit slab(int u, ComplexMatrix response) {
    ScalarFit projection = new ScalarFit();
    for (int m = 0; m < scales.length; m++) {
      projection.add(
          responses.response().get(u, m),
          scales[m].times(response.get(u, m)),
          responses.precision(u, m));
    }
    return projection;
  }

  /** What this fit misses, projected on a change of one MS2 element. */
  private ScalarFit miss(List<Overlap> covered) {
    ScalarFit projection = new ScalarFit();
    for (Overlap overlap : covered) {
      int u = overlap.slab();
      int m = overlap.element();
      Complex path = gains[u].times(scales[m]);
      projection.add(
          responses.response().get(u, m).minus(path.times(d.get(u, m))),
          path.times(overlap.area()),
          responses.precision(u, m));
    }
    return projection;
  }

  private ComplexMatrix response(List<List<Overlap>> covered) {
    ComplexMatrix response = new ComplexMatrix(gains.length, scales.length);
    for (int u = 0; u < gains.length; u++) {
      Arrays.fill(response.re(u), 1);
    }
    for (int n = 0; n < departures.length; n++) {
      add(departures[n], covered.get(n), response);
    }
    return response;
  }

  private static void add(Complex departure, List<Overlap> covered, ComplexMatrix response) {
    for (Overlap overlap : covered) {
      response.re(overlap.slab())[overlap.element()] += departure.re() * overlap.area();
      response.im(overlap.slab())[overlap.element()] += departure.im() * overlap.area();
    }
  }

  private static List<List<Overlap>> overlapsOf(ElementResponses responses, Whereabouts placement) {
    return IntStream.range(0, responses.measurement().geometry().ms2().count())
        .mapToObj(n -> placement.overlaps(responses.measurement(), n))
        .toList();
  }

  private static Complex[] filled(int length, Complex value) {
    Complex[] values = new Complex[length];
    Arrays.fill(values, value);
    return values;
  }
}
