package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Jacobian;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Reflections;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.model.Variances;
import dev.mislab.estimate.model.Waves;
import dev.mislab.estimate.solver.LevenbergMarquardt;
import dev.mislab.estimate.solver.Sample;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.GridSize;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Waves bounce between the elements of MS1, which makes Y nonlinear in the patterns. A linear fit
 * gives only each element's product of G and H, but a wave that crosses to another element depends
 * on how that product is split, so a start must guess that too.
 *
 * @param values the taps of the input face A, and below them those of the output face B
 */
record Coupling(GridSize grid, ComplexMatrix values) implements Term {
  /** Elements couple up to this many rows and columns away. */
  private static final int REACH = 2;

  private static final int WIDTH = 2 * REACH + 1;
  private static final int TAPS = WIDTH * WIDTH;
  private static final List<String> FACES = List.of("coupling_input", "coupling_output");

  static final Coupling ABSENT =
      new Coupling(new GridSize(1, 1), new ComplexMatrix(2 * WIDTH, WIDTH));

  /** With no reflection at all the gradient vanishes, so both faces start with this much. */
  private static final Complex FIRST_REFLECTION = new Complex(0.1, 0);

  private static final int SEARCH_ANTENNAS = 2;
  private static final int SEARCH_STEPS = 30;
  private static final int POWER_STEPS = 400;

  /**
   * A second start is not tried once the first leaves the noise and this part of its first error.
   */
  private static final double GOOD_ENOUGH = 0.05;

  /** Two steps from an element, each as rows down and columns across. */
  private static final int[][] PATHS = {
    {0, 0, 0, 0}, {0, 1, 0, -1}, {1, 0, -1, 0}, {0, 1, 0, 1},
    {1, 0, 1, 0}, {0, 1, 1, 0}, {0, 1, 0, 0}, {1, 0, 0, 0}
  };

  @Override
  public String key() {
    return "coupling";
  }

  @Override
  public Term withValues(ComplexMatrix others) {
    return new Coupling(grid, others);
  }

  /** The split of each element's gain is an unknown too. */
  @Override
  public double count(Observations data, Layer layer) {
    return size() + data.elements();
  }

  @Override
  public Optional<Reflections> reflections() {
    return Optional.of(new Reflections(grid, face(0), face(1)));
  }

  @Override
  public List<Jacobian.Slope> slopes(Jacobian at) {
    Waves waves = at.forward();
    List<Jacobian.Slope> slopes = new ArrayList<>();
    for (int tap = 0; tap < TAPS; tap++) {
      int[] partners = neighbours(grid, tap / WIDTH - REACH, tap % WIDTH - REACH);
      int[] into = IntStream.range(0, partners.length).filter(m -> partners[m] >= 0).toArray();
      int[] from = Arrays.stream(partners).filter(k -> k >= 0).toArray();
      slopes.add(new Jacobian.Slope(tap, Waves.Place.INCIDENT, waves.returned(), into, from));
      slopes.add(
          new Jacobian.Slope(TAPS + tap, Waves.Place.REFLECTED, waves.transmitted(), into, from));
    }
    return slopes;
  }

  /** A wave that bounces once passes three phase shifters, so it follows their product. */
  @Override
  public boolean isSuspected(Fit fit) {
    GridSize ms1 = ms1(fit);
    List<UnaryOperator<ComplexMatrix>> features = new ArrayList<>();
    for (int[] path : PATHS) {
      int[] first = neighbours(ms1, path[0], path[1]);
      int[] second = neighbours(ms1, path[2], path[3]);
      features.add(c -> timesNeighbours(c, timesNeighbours(c, c, second), first));
    }
    return ResidualScreen.shows(fit, features);
  }

  /** The fit has local minima, so the starts are tried on a small part of the data first. */
  @Override
  public Model addedTo(Fit fit, Optional<Model> neighbour) {
    Model linear = fit.model();
    Sample sample = new Sample(fit, SEARCH_ANTENNAS, 0);
    // So few antennas could not hold a free D in place.
    Layer held =
        linear.layer().isFree() ? new GivenLayer(linear.layer().d(), List.of()) : linear.layer();
    Function<Model, Fit> search =
        start ->
            LevenbergMarquardt.search(sample.data(), sample.of(start.with(held)), SEARCH_STEPS);
    Optional<Model> known = neighbour.filter(Model::isCoupled).map(other -> like(other, linear));
    if (known.isPresent() && new Fit(fit.data(), known.get()).error() < fit.error()) {
      return known.get();
    }
    Fit best = search.apply(start(fit, fromResidual(fit)));
    double noise = fit.data().measurement().noiseVariance().orElse(0) * sample.data().entries();
    if (!(best.cost() < noise + GOOD_ENOUGH * best.errors().get(0))) {
      // This splits as if a plane wave fell on the surface, which holds in line of sight.
      Fit other =
          search.apply(start(fit, linear.ht().selectRows(Sample.strongest(linear.ht(), 1))));
      best = other.cost() < best.cost() ? other : best;
    }
    Model found = sample.extended(best.model());
    return linear.layer().isFree() ? found.with(linear.layer()) : found;
  }

  @Override
  public List<FittedArray> arrays(Fit fit, Variances variances) {
    double[] all = variances.of(this);
    return IntStream.range(0, 2)
        .mapToObj(
            i ->
                FittedArray.of(
                    FACES.get(i), face(i), Arrays.copyOfRange(all, i * TAPS, (i + 1) * TAPS)))
        .toList();
  }

  @Override
  public List<String> storedArrays() {
    return FACES;
  }

  @Override
  public Term restored(GridSize ms1, Map<String, ComplexMatrix> arrays) {
    return new Coupling(
        ms1,
        ComplexMatrix.stacked(
            FACES.stream().map(name -> FittedArray.stored(arrays, name, WIDTH, WIDTH)).toList()));
  }

  private ComplexMatrix face(int index) {
    return values.selectRows(IntStream.range(index * WIDTH, (index + 1) * WIDTH).toArray());
  }

  /**
   * A model with the coupling of another, and with an H as near to that one's as a split allows.
   */
  private static Model like(Model other, Model model) {
    ComplexMatrix matches = Products.columnInners(other.ht(), model.ht());
    double[] energies = other.ht().columnEnergies();
    return model
        .split(
            m ->
                matches.get(0, m).power() > 0
                    ? matches.get(0, m).times(1 / energies[m])
                    : Complex.ONE)
        .with(other.term(Coupling.class).orElseThrow());
  }

  /** Moves the phases of a row from each element's H to its G, and adds the first reflections. */
  private static Model start(Fit fit, ComplexMatrix split) {
    ComplexMatrix taps = new ComplexMatrix(2 * WIDTH, WIDTH);
    taps.set(REACH, REACH, FIRST_REFLECTION);
    taps.set(WIDTH + REACH, REACH, FIRST_REFLECTION);
    return fit.model().split(m -> split.get(0, m).unit()).with(new Coupling(ms1(fit), taps));
  }

  /**
   * A wave that enters at an element, is reflected there, and crosses to its neighbour shows the
   * difference between the two elements' splits. The leading eigenvector of those differences gives
   * the split, whatever the channel.
   */
  private static ComplexMatrix fromResidual(Fit fit) {
    int size = fit.data().elements();
    List<int[]> directions = List.of(neighbours(ms1(fit), 0, 1), neighbours(ms1(fit), 1, 0));
    // Entry (m, k) is the residual's match with the wave that crosses from k to m.
    ComplexMatrix crossings = new ComplexMatrix(size, size);
    for (int u : fit.data().slabs()) {
      Jacobian at = new Jacobian(fit.model(), fit.data().batch(u));
      ComplexMatrix residual = fit.at(u).residual().selectColumns(fit.data().keptSlots(u));
      ComplexMatrix met = at.sentBack(residual).apply(Waves.Place.INCIDENT);
      ComplexMatrix shifters = at.forEachTransmitter(fit.model().applied(at.batch().c()));
      ComplexMatrix reflected = Products.elementwise(shifters, at.forward().transmitted());
      for (int[] next : directions) {
        for (int m : linked(next)) {
          crossings.add(m, next[m], Products.inner(reflected, next[m], met, m));
          crossings.add(next[m], m, Products.inner(reflected, m, met, next[m]));
        }
      }
    }
    ComplexMatrix links = new ComplexMatrix(size, size);
    for (int[] next : directions) {
      // The two directions of a link differ by one phase that is common to all elements.
      Complex common = Complex.ZERO;
      for (int m : linked(next)) {
        common = common.plus(crossings.get(m, next[m]).times(crossings.get(next[m], m)));
      }
      for (int m : linked(next)) {
        Complex link =
            crossings
                .get(m, next[m])
                .plus(common.unit().times(crossings.get(next[m], m).conjugate()));
        links.set(m, next[m], link);
        links.set(next[m], m, link.conjugate());
      }
    }
    return leadingVector(links);
  }

  /** Rows are scaled to unit sum, so that a few strong elements do not take the whole vector. */
  private static ComplexMatrix leadingVector(ComplexMatrix links) {
    ComplexMatrix step =
        Products.scaledRows(
                links,
                m ->
                    new Complex(
                        1
                            / Math.max(
                                Double.MIN_NORMAL,
                                links.row(m).stream().mapToDouble(Complex::magnitude).sum()),
                        0))
            .transpose();
    ComplexMatrix vector = new ComplexMatrix(1, links.rows());
    vector.set(0, Sample.strongest(links, 1)[0], Complex.ONE);
    for (int count = 0; count < POWER_STEPS; count++) {
      vector = Products.times(0.5, Products.plus(vector, 1, Products.times(vector, step)));
    }
    return vector;
  }

  /** Each row of {@code c} times the row of {@code other} at its neighbour; zero at the edge. */
  private static ComplexMatrix timesNeighbours(ComplexMatrix c, ComplexMatrix other, int[] next) {
    ComplexMatrix product = new ComplexMatrix(c.rows(), c.columns());
    Arrays.stream(linked(next))
        .forEach(m -> Products.addRowProduct(product, m, c, m, other, next[m]));
    return product;
  }

  private static int[] neighbours(GridSize grid, int down, int across) {
    return IntStream.range(0, grid.count())
        .map(m -> Reflections.neighbour(grid, m, down, across))
        .toArray();
  }

  /** The elements that have a neighbour. */
  private static int[] linked(int[] neighbours) {
    return IntStream.range(0, neighbours.length).filter(m -> neighbours[m] >= 0).toArray();
  }

  private static GridSize ms1(Fit fit) {
    return fit.data().measurement().geometry().ms1();
  }
}
