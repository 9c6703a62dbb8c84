package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.Face;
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
import dev.mislab.model.SurfaceKind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.stat.regression.SimpleRegression;
import org.apache.commons.math3.util.MathArrays;

/**
 * Waves bounce between the elements of MS1, which makes Y nonlinear in the patterns. A linear fit
 * gives only each element's product of G and H, but a wave that crosses to another element depends
 * on how that product is split, so a start must guess that too.
 *
 * @param values a square of taps for each face: that of a reflective surface, or the input face A
 *     of a transmissive one above its output face B
 * @param twoStates whether the patterns have only two values. An element's own reflection then
 *     changes no prediction, so a reflective surface is fitted without one
 */
record Coupling(GridSize grid, ComplexMatrix values, boolean twoStates) implements Term {
  /** The array with all of {@code values}, for what the two below cannot hold. */
  static final String TAPS = "coupling_taps";

  /** The arrays with the taps up to the first reach. */
  private static final List<String> FACES = List.of("coupling_input", "coupling_output");

  /** At first, elements couple up to this many rows and columns away. */
  private static final int FIRST_REACH = 2;

  /** On full-wave data, taps beyond this gave less than a decibel. */
  private static final int LONGEST_REACH = 7;

  static final Coupling ABSENT = new Coupling(new GridSize(1, 1), new ComplexMatrix(1, 1), false);

  /** Between two faces that reflect nothing the gradient vanishes, so they start with this much. */
  private static final Complex FIRST_REFLECTION = new Complex(0.1, 0);

  private static final int SEARCH_ANTENNAS = 2;

  /** A search may cross a long plateau before the splits fall into place. */
  private static final int SEARCH_STEPS = 60;

  private static final int STEPS_TO_TILT = 3;
  private static final double TILT_RAD = 0.6;
  private static final int POWER_STEPS = 400;

  /**
   * A second start is not tried once the first leaves the noise and this part of its first error.
   */
  private static final double GOOD_ENOUGH = 0.05;

  /**
   * An MS2 with a footprint changes the coupling too, which leaves more until its ports are fitted.
   */
  private static final double GOOD_ENOUGH_BESIDE_MS2 = 0.25;

  /** One face leaves less than this part of the error only if the surface is reflective. */
  private static final double SETTLES_KIND = 0.5;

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
    return new Coupling(grid, others, twoStates);
  }

  /** The split of each element's gain is an unknown too. */
  @Override
  public double count(Observations data, Layer layer) {
    int width = values.columns();
    return faces().size()
            * Math.min(width, 2 * grid.rows() - 1)
            * Math.min(width, 2 * grid.columns() - 1)
        + data.elements();
  }

  @Override
  public Optional<Reflections> reflections() {
    List<Face> met = new ArrayList<>();
    faces().forEach(taps -> met.add(0, new Face(grid, taps)));
    return Optional.of(new Reflections(met));
  }

  @Override
  public List<Jacobian.Slope> slopes(Jacobian at) {
    Waves waves = at.forward();
    int width = values.columns();
    int taps = width * width;
    List<Jacobian.Slope> slopes = new ArrayList<>();
    for (int tap = 0; tap < taps; tap++) {
      int[] partners = neighbours(grid, tap / width - reach(), tap % width - reach());
      int[] into = linked(partners);
      int[] from = Arrays.stream(partners).filter(k -> k >= 0).toArray();
      if (size() > taps) {
        slopes.add(new Jacobian.Slope(tap, Waves.Place.INCIDENT, waves.returned(), into, from));
      } else if (twoStates && tap == taps / 2) {
        continue;
      }
      slopes.add(
          new Jacobian.Slope(
              size() - taps + tap, Waves.Place.REFLECTED, waves.transmitted(), into, from));
    }
    return slopes;
  }

  /**
   * H may grow across the surface as G fades, if the taps lean the other way. Left alone that
   * drifts far, and the energy of a wave would no longer tell whether its bounces have faded.
   */
  @Override
  public Model settled(Model model) {
    if (model.has(MovingPorts.ABSENT)) {
      return model;
    }
    double[] g = model.g().columnEnergies();
    double[] h = model.ht().columnEnergies();
    int width = grid.columns();
    SimpleRegression down = new SimpleRegression();
    SimpleRegression across = new SimpleRegression();
    for (int m = 0; m < g.length; m++) {
      if (g[m] > 0 && h[m] > 0) {
        int row = m / width;
        down.addData(row, Math.log(h[m] / g[m]) / 4);
        across.addData(m % width, Math.log(h[m] / g[m]) / 4);
      }
    }
    double perRow = Double.isFinite(down.getSlope()) ? down.getSlope() : 0;
    double perColumn = Double.isFinite(across.getSlope()) ? across.getSlope() : 0;
    return model
        .split(
            m ->
                new Complex(
                    Math.exp(
                        perRow * (m / width - grid.rows() / 2)
                            + perColumn * (m % width - width / 2)),
                    0))
        .with(
            withValues(
                values.map(
                    (i, j, tap) ->
                        tap.times(
                            Math.exp(
                                perRow * (i % values.columns() - reach())
                                    + perColumn * (j - reach()))))));
  }

  @Override
  public boolean isSuspected(Fit fit) {
    return showsThreeShifters(fit) || (mayBe(SurfaceKind.REFLECTIVE, fit) && showsTwoShifters(fit));
  }

  /**
   * A wave that bounces between two faces, or twice from one, follows the product of three
   * shifters.
   */
  private static boolean showsThreeShifters(Fit fit) {
    GridSize ms1 = ms1(fit);
    List<UnaryOperator<ComplexMatrix>> features = new ArrayList<>();
    for (int[] path : PATHS) {
      int[] first = neighbours(ms1, path[0], path[1]);
      int[] second = neighbours(ms1, path[2], path[3]);
      features.add(c -> timesNeighbours(c, timesNeighbours(c, c, second), first));
    }
    return ResidualScreen.shows(fit, features);
  }

  /** On a reflective surface it passes two. Their splits are unknown, so each link counts alone. */
  private static boolean showsTwoShifters(Fit fit) {
    List<int[]> directions = List.of(neighbours(ms1(fit), 0, 1), neighbours(ms1(fit), 1, 0));
    return ResidualScreen.explained(
            fit,
            at -> {
              List<Jacobian.Slope> links = new ArrayList<>();
              for (int[] next : directions) {
                for (int m : linked(next)) {
                  links.add(
                      new Jacobian.Slope(
                          links.size(),
                          Waves.Place.INCIDENT,
                          at.forward().transmitted(),
                          new int[] {m},
                          new int[] {next[m]}));
                }
              }
              return links;
            })
        > 0;
  }

  private static boolean mayBe(SurfaceKind kind, Fit fit) {
    return fit.data().measurement().kind().orElse(kind) == kind;
  }

  /** With a neighbour, the kind and the reach are that one's, so that a band has one model. */
  @Override
  public Model addedTo(Fit fit, Optional<Model> neighbour) {
    Optional<Model> coupled = neighbour.filter(Model::isCoupled);
    if (coupled.isPresent()) {
      Model other = coupled.get();
      Model known = MovingPorts.like(other, like(other, fit), fit.data());
      if (new Fit(fit.data(), known).error() < fit.error()) {
        return known;
      }
      Model found = searched(fit, other.kind().orElseThrow());
      return found.with(in(found).reaching(in(other).reach()));
    }
    if (!mayBe(SurfaceKind.TRANSMISSIVE, fit)) {
      return searched(fit, SurfaceKind.REFLECTIVE);
    }
    if (!mayBe(SurfaceKind.REFLECTIVE, fit) || !showsTwoShifters(fit)) {
      return searched(fit, SurfaceKind.TRANSMISSIVE);
    }
    Model reflective = searched(fit, SurfaceKind.REFLECTIVE);
    double error = leftOutError(new Fit(fit.data(), reflective));
    if (error < SETTLES_KIND * leftOutError(fit)) {
      return reflective;
    }
    Model transmissive = searched(fit, SurfaceKind.TRANSMISSIVE);
    return error < leftOutError(new Fit(fit.data(), transmissive)) ? reflective : transmissive;
  }

  /** The median over the snapshots that the fit has not seen, among which are the outliers. */
  private static double leftOutError(Fit fit) {
    double[] costs = fit.costs();
    return StatUtils.percentile(
        fit.data().omitted().stream().mapToDouble(i -> costs[i]).filter(cost -> cost > 0).toArray(),
        50);
  }

  /** The fit has local minima, so the starts are tried on a small part of the data first. */
  private static Model searched(Fit fit, SurfaceKind kind) {
    Model linear = fit.model();
    Sample sample = new Sample(fit, SEARCH_ANTENNAS, 0);
    // So few antennas could not hold a free D in place.
    Layer held =
        linear.layer().isFree() ? new GivenLayer(linear.layer().d(), List.of()) : linear.layer();
    Function<ComplexMatrix, Model> start = split -> sample.of(start(fit, split, kind).with(held));
    // This splits as if a plane wave fell on the surface, which holds in line of sight.
    ComplexMatrix plane = linear.ht().selectRows(Sample.strongest(linear.ht(), 1));
    boolean mirrored = kind == SurfaceKind.REFLECTIVE && fit.data().pairs() == 1;
    Fit best =
        mirrored
            ? tilted(sample.data(), start.apply(plane))
            : LevenbergMarquardt.search(
                sample.data(), start.apply(fromResidual(fit, kind)), SEARCH_STEPS);
    double noise = fit.data().measurement().noiseVariance().orElse(0) * sample.data().entries();
    double enough = linear.has(Footprint.ABSENT) ? GOOD_ENOUGH_BESIDE_MS2 : GOOD_ENOUGH;
    if (!mirrored && !(best.cost() < noise + enough * best.errors().get(0))) {
      Fit other = LevenbergMarquardt.search(sample.data(), start.apply(plane), SEARCH_STEPS);
      best = other.cost() < best.cost() ? other : best;
    }
    Model found = sample.extended(best.model());
    return linear.layer().isFree() ? found.with(linear.layer()) : found;
  }

  /**
   * To one antenna pair, a reflective surface looks the same with G and H exchanged, and a fit
   * stalls halfway between the two. Tilting the taps' phases tips it to one side, along either
   * diagonal.
   */
  private static Fit tilted(Observations data, Model start) {
    Model level = LevenbergMarquardt.search(data, start, STEPS_TO_TILT).model();
    Coupling own = in(level);
    Fit best =
        IntStream.of(1, -1)
            .mapToObj(
                sign ->
                    own.values.map(
                        (i, j, tap) ->
                            tap.times(
                                Complex.polar(
                                    1, TILT_RAD * (i - own.reach() + sign * (j - own.reach()))))))
            .map(
                taps ->
                    LevenbergMarquardt.roughly(
                        data, level.with(own.withValues(taps)), 4 * STEPS_TO_TILT))
            .min(Comparator.comparingDouble(Fit::cost))
            .orElseThrow();
    return LevenbergMarquardt.roughly(data, best.model(), SEARCH_STEPS);
  }

  /** A wave that passes one of two states twice no longer depends on it, and is leakage. */
  @Override
  public boolean needs(Term other) {
    return twoStates && faces().size() == 1 && other instanceof Leakage;
  }

  @Override
  public Term widened() {
    int useful = Math.min(LONGEST_REACH, Math.max(grid.rows(), grid.columns()) - 1);
    return reaching(Math.max(reach(), Math.min(2 * reach(), useful)));
  }

  /** The one face of a reflective surface is both its input and its output. */
  @Override
  public List<FittedArray> arrays(Fit fit, Variances variances) {
    double[] all = variances.of(this);
    List<ComplexMatrix> near = reaching(FIRST_REACH).faces();
    int width = values.columns();
    List<FittedArray> arrays = new ArrayList<>();
    for (int side = 0; side < FACES.size(); side++) {
      ComplexMatrix face = near.get(side % near.size());
      int corner = side % near.size() * width * width + (reach() - FIRST_REACH) * (width + 1);
      arrays.add(
          FittedArray.of(
              FACES.get(side),
              face,
              IntStream.range(0, face.rows() * face.rows())
                  .mapToDouble(i -> all[corner + i / face.rows() * width + i % face.rows()])
                  .toArray()));
    }
    if (near.size() == 1 || reach() > FIRST_REACH || fit.model().has(MovingPorts.ABSENT)) {
      arrays.add(FittedArray.exact(TAPS, values));
    }
    return arrays;
  }

  @Override
  public List<String> storedArrays() {
    return List.of(FACES.get(0), FACES.get(1), TAPS);
  }

  @Override
  public Term restored(Model model, GridSize ms1, int slab, Map<String, ComplexMatrix> arrays) {
    ComplexMatrix all = arrays.get(TAPS);
    if (all != null) {
      int width = all.columns() | 1;
      return new Coupling(
          ms1,
          FittedArray.stored(arrays, TAPS, all.rows() > width ? 2 * width : width, width),
          false);
    }
    int width = 2 * FIRST_REACH + 1;
    return new Coupling(
        ms1,
        ComplexMatrix.stacked(
            FACES.stream().map(name -> FittedArray.stored(arrays, name, width, width)).toList()),
        false);
  }

  /**
   * With two states, the cascade and the taps can take in an element's own reflection. The
   * cascade's error then allows for one as strong as the strongest tap, on the way in and on the
   * way out.
   */
  @Override
  public double hiddenNmse(Model model) {
    if (!twoStates) {
      return 0;
    }
    double strongest =
        IntStream.range(0, size())
            .mapToDouble(i -> values.get(i / values.columns(), i % values.columns()).power())
            .max()
            .orElse(0);
    ComplexMatrix h = new Face(grid, faces().get(0)).reflected(model.ht().transpose());
    ComplexMatrix g =
        new Face(grid, faces().get(faces().size() - 1)).adjoint().reflected(model.g().adjoint());
    ComplexMatrix change =
        Products.plus(
            Products.khatriRao(h.transpose(), model.g()),
            1,
            Products.khatriRao(model.ht(), g.adjoint()));
    return strongest * change.energy() / model.cascade().energy();
  }

  private static boolean hasTwoStates(Fit fit) {
    return States.used(fit).columns() <= 2;
  }

  private int reach() {
    return values.columns() / 2;
  }

  private Coupling reaching(int reach) {
    return new Coupling(
        grid,
        ComplexMatrix.stacked(faces().stream().map(taps -> Face.resized(taps, reach)).toList()),
        twoStates);
  }

  private List<ComplexMatrix> faces() {
    int width = values.columns();
    return IntStream.range(0, values.rows() / width)
        .mapToObj(i -> values.viewOfRows(MathArrays.sequence(width, i * width, 1), width))
        .toList();
  }

  private static Coupling in(Model model) {
    return model.term(Coupling.class).orElseThrow();
  }

  /**
   * A model with the coupling of another, and with an H as near to that one's as a split allows.
   */
  private static Model like(Model other, Fit fit) {
    Model model = base(fit, other.kind().orElseThrow());
    ComplexMatrix matches = Products.columnInners(other.ht(), model.ht());
    double[] energies = other.ht().columnEnergies();
    return model
        .split(
            m ->
                matches.get(0, m).power() > 0
                    ? matches.get(0, m).times(1 / energies[m])
                    : Complex.ONE)
        .with(new Coupling(ms1(fit), in(other).values, hasTwoStates(fit)));
  }

  /** An element's own reflection is just a change of its states, so those must show afresh. */
  private static Model base(Fit fit, SurfaceKind kind) {
    return kind == SurfaceKind.REFLECTIVE ? fit.model().without(States.ABSENT) : fit.model();
  }

  /** Moves the phases of a row from each element's H to its G, and adds the first reflections. */
  private static Model start(Fit fit, ComplexMatrix split, SurfaceKind kind) {
    ComplexMatrix taps =
        kind == SurfaceKind.REFLECTIVE
            ? new ComplexMatrix(1, 1)
            : ComplexMatrix.of(2, 1, (face, tap) -> FIRST_REFLECTION);
    return base(fit, kind)
        .split(m -> split.get(0, m).unit())
        .with(new Coupling(ms1(fit), taps, hasTwoStates(fit)).reaching(FIRST_REACH));
  }

  /**
   * A wave that enters at an element, is reflected there, and crosses to its neighbour shows the
   * difference between the two elements' splits. The leading eigenvector of those differences gives
   * the split, whatever the channel.
   */
  private static ComplexMatrix fromResidual(Fit fit, SurfaceKind kind) {
    int size = fit.data().elements();
    List<int[]> directions = List.of(neighbours(ms1(fit), 0, 1), neighbours(ms1(fit), 1, 0));
    // Entry (m, k) is the residual's match with the wave that crosses from k to m.
    ComplexMatrix crossings = new ComplexMatrix(size, size);
    for (int u : fit.data().slabs()) {
      Jacobian at = new Jacobian(fit.model(), fit.data().batch(u));
      ComplexMatrix residual = fit.at(u).residual().selectColumns(fit.data().keptSlots(u));
      ComplexMatrix met = at.sentBack(residual).apply(Waves.Place.INCIDENT);
      ComplexMatrix shifters = at.forEachTransmitter(fit.model().applied(at.batch().c()));
      ComplexMatrix reflected =
          kind == SurfaceKind.REFLECTIVE
              ? at.forward().transmitted()
              : Products.elementwise(shifters, at.forward().transmitted());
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
        .map(m -> Face.neighbour(grid, m, down, across))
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
