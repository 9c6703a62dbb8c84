package dev.mislab.estimate.terms;

import dev.mislab.base.InputException;
import dev.mislab.estimate.model.Face;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Jacobian;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Ports;
import dev.mislab.estimate.model.ScalarFit;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.model.Variances;
import dev.mislab.estimate.model.Waves;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.GridSize;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.util.MathArrays;

/**
 * MS2's elements are ports of the network, which move. They take waves from the elements around
 * them and send waves back, so MS2 changes the coupling where it stands. This takes the place of
 * theta and the footprint, which then follow from it.
 *
 * @param sites for each slab, the element below each port
 * @param parts MS2's own scattering; the taps to the ports and from them, by the offset of an
 *     element from the port's site; and the gains of the receive and the transmit antennas
 */
public record MovingPorts(GridSize grid, int[][] sites, List<ComplexMatrix> parts) implements Term {
  public static final MovingPorts ABSENT =
      new MovingPorts(new GridSize(1, 1), new int[1][0], List.of());

  /** The array with the part of D that comes by way of the ports. */
  static final String SHARE = "ms2_share_of_d";

  private static final String SITES = "ms2_sites";
  private static final List<String> PARTS =
      List.of("ms2_scattering", "ms2_from_ms1", "ms2_to_ms1", "ms2_rx_gain", "ms2_tx_gain");
  private static final int SCATTERING = 0;
  private static final int TO_PORTS = 1;
  private static final int FROM_PORTS = 2;
  private static final int RX = 3;
  private static final int TX = 4;

  /**
   * A port starts this strongly coupled to the element below it, as a dipole a tenth of a wave
   * away.
   */
  private static final Complex FIRST_LINK = new Complex(0.5, 0);

  private static final int LONGEST_REACH = 5;

  /** In an MS2 of more ports than this, only neighbours scatter into each other. */
  private static final int FEW_PORTS = 9;

  /** What stays of an ideal or a given layer beside the ports: no change, and no unknown. */
  private record OpenLayer(ComplexMatrix d, List<Complex> theta) implements Layer {
    @Override
    public Method method() {
      return Method.STRUCTURED;
    }

    @Override
    public int unknownAt(int slab, int element) {
      return -1;
    }
  }

  @Override
  public String key() {
    return "ms2_ports";
  }

  @Override
  public ComplexMatrix values() {
    List<Complex> all = new ArrayList<>();
    forEachUnknown((part, i, j) -> all.add(parts.get(part).get(i, j)));
    return ComplexMatrix.of(1, all.size(), (row, i) -> all.get(i));
  }

  @Override
  public Term withValues(ComplexMatrix values) {
    List<ComplexMatrix> others = parts.stream().map(ComplexMatrix::copy).toList();
    Iterator<Complex> next = values.row(0).iterator();
    forEachUnknown((part, i, j) -> others.get(part).set(i, j, next.next()));
    return new MovingPorts(grid, sites, others);
  }

  private interface Unknown {
    void visit(int part, int row, int column);
  }

  /** A transmissive MS1 hides the ports from the transmitter, whose gains then stay zero. */
  private boolean isLit() {
    return !parts.isEmpty() && parts.get(TX).energy() > 0;
  }

  private void forEachUnknown(Unknown each) {
    for (int part = 0; part < Math.min(parts.size(), isLit() ? TX + 1 : TX); part++) {
      for (int i = 0; i < parts.get(part).rows(); i++) {
        for (int j = 0; j < parts.get(part).columns(); j++) {
          if (part != SCATTERING
              || sites[0].length <= FEW_PORTS
              || areNeighbours(sites[0][i], sites[0][j])) {
            each.visit(part, i, j);
          }
        }
      }
    }
  }

  private boolean areNeighbours(int m, int k) {
    int width = grid.columns();
    return Math.abs(m / width - k / width) <= 1 && Math.abs(m % width - k % width) <= 1;
  }

  @Override
  public Optional<Ports> ports(int slab) {
    return Optional.of(
        new Ports(
            sites[slab],
            links(TO_PORTS, slab),
            parts.get(SCATTERING),
            links(FROM_PORTS, slab).transpose(),
            parts.get(RX),
            parts.get(TX)));
  }

  /** A square of taps laid around each port, as N x M. */
  private ComplexMatrix links(int part, int slab) {
    ComplexMatrix taps = parts.get(part);
    ComplexMatrix links = new ComplexMatrix(sites[slab].length, grid.count());
    for (int tap = 0; tap < taps.rows() * taps.rows(); tap++) {
      int[] elements = around(slab, tap / taps.rows(), tap % taps.rows());
      for (int n = 0; n < elements.length; n++) {
        if (elements[n] >= 0) {
          links.set(n, elements[n], taps.get(tap / taps.rows(), tap % taps.rows()));
        }
      }
    }
    return links;
  }

  /** For each port, the element at a place in the square of taps, or -1 off the edge. */
  private int[] around(int slab, int row, int column) {
    return Arrays.stream(sites[slab])
        .map(m -> Face.neighbour(grid, m, row - reach(), column - reach()))
        .toArray();
  }

  @Override
  public List<Jacobian.Slope> slopes(Jacobian at) {
    Model model = at.model();
    int[] own = sites[at.batch().slab()];
    int[] all = MathArrays.natural(own.length);
    ComplexMatrix arriving = at.arriving();
    ComplexMatrix scattered = Products.times(parts.get(SCATTERING), arriving);
    ComplexMatrix leaving =
        at.leaving(model.response()).selectRows(MathArrays.sequence(own.length, grid.count(), 1));
    ComplexMatrix received = Products.times(model.g().selectColumns(own), leaving);
    ComplexMatrix lit = model.ht().selectColumns(own);
    List<Jacobian.Slope> slopes = new ArrayList<>();
    forEachUnknown(
        (part, i, j) -> {
          int[] elements = around(at.batch().slab(), i, j);
          int[] ports = Arrays.stream(all).filter(n -> elements[n] >= 0).toArray();
          int[] linked = Arrays.stream(elements).filter(m -> m >= 0).toArray();
          int unknown = slopes.size();
          slopes.add(
              switch (part) {
                case SCATTERING ->
                    new Jacobian.Slope(
                        unknown, Waves.Place.SCATTERED, arriving, new int[] {i}, new int[] {j});
                case TO_PORTS ->
                    new Jacobian.Slope(
                        unknown, Waves.Place.ARRIVING, at.forward().transmitted(), ports, linked);
                case FROM_PORTS ->
                    new Jacobian.Slope(unknown, Waves.Place.REFLECTED, scattered, linked, ports);
                case RX ->
                    new Jacobian.Slope(
                        unknown, Waves.Place.RECEIVED, received, new int[] {j}, new int[] {j});
                default ->
                    new Jacobian.Slope(
                        unknown,
                        Waves.Place.ARRIVING,
                        at.spread(lit.map((t, n, value) -> t == j ? value : Complex.ZERO)),
                        all,
                        all);
              });
        });
    return slopes;
  }

  /** A new antenna starts with the mean gain of the others. */
  @Override
  public Term ofAntennas(int[] rx, int[] tx) {
    return withPart(RX, gains(parts.get(RX), rx)).withPart(TX, gains(parts.get(TX), tx));
  }

  private static ComplexMatrix gains(ComplexMatrix own, int[] antennas) {
    Complex mean = own.rowSum(0).times(1.0 / own.columns());
    return ComplexMatrix.of(
        1, antennas.length, (row, a) -> antennas[a] < 0 ? mean : own.get(0, antennas[a]));
  }

  /** Where the wave passes MS2 twice, no gain on the way out can stand for it. */
  @Override
  public boolean isSuspected(Fit fit) {
    Model model = fit.model();
    return suits(fit)
        && (model.isReflective() || model.has(Footprint.ABSENT) || LackOfFit.of(fit).inLayer());
  }

  private static boolean suits(Fit fit) {
    return fit.model().isCoupled()
        && !fit.model().layer().isFree()
        && fit.data().window().taps() > 0
        && fit.data().slabs().length > 1;
  }

  /** Each port starts by doing to the element below it what theta did. */
  @Override
  public Model addedTo(Fit fit, Optional<Model> neighbour) {
    Model model = fit.model();
    if (!suits(fit)) {
      return model;
    }
    boolean twice = model.isReflective();
    List<Complex> changes =
        model.layer().theta().stream()
            .map(
                theta ->
                    twice
                        ? Complex.polar(Math.sqrt(theta.magnitude()), theta.phaseRad() / 2)
                        : theta)
            .map(once -> once.minus(Complex.ONE))
            .toList();
    ComplexMatrix link = ComplexMatrix.of(1, 1, (i, j) -> FIRST_LINK);
    MovingPorts first =
        new MovingPorts(
            fit.data().measurement().geometry().ms1(),
            sites,
            List.of(
                ComplexMatrix.of(
                    changes.size(),
                    changes.size(),
                    (n, k) -> n == k ? changes.get(n).dividedBy(FIRST_LINK) : Complex.ZERO),
                link,
                Products.times(twice ? 1 : 0, link),
                ComplexMatrix.ones(1, model.g().rows()),
                Products.times(twice ? 1 : 0, ComplexMatrix.ones(1, model.ht().rows()))));
    int reach =
        neighbour.flatMap(other -> other.term(MovingPorts.class)).map(MovingPorts::reach).orElse(1);
    return first.reaching(reach).placedIn(model, fit.data());
  }

  /** A model with the ports of another, if that has any. */
  static Model like(Model other, Model model, Observations data) {
    return other
        .term(MovingPorts.class)
        .filter(ports -> !model.layer().isFree())
        .map(ports -> ports.placedIn(model, data))
        .orElse(model);
  }

  private Model placedIn(Model model, Observations data) {
    Layer open =
        new OpenLayer(
            ComplexMatrix.ones(data.allSlabs(), data.elements()),
            Collections.nCopies(data.window().taps(), Complex.ONE));
    Model placed =
        model
            .without(Footprint.ABSENT)
            .with(open)
            .with(new MovingPorts(grid, data.window().under(), parts));
    return needs(Leakage.TERM) ? placed.with(Leakage.TERM) : placed;
  }

  @Override
  public Term widened() {
    int useful = Math.min(LONGEST_REACH, Math.max(grid.rows(), grid.columns()) - 1);
    return reaching(Math.max(reach(), Math.min(reach() + 2, useful)));
  }

  /** The leakage holds what the ports send straight from the transmitter to the receiver. */
  @Override
  public boolean needs(Term other) {
    return other instanceof Coupling
        || other instanceof MovingPorts
        || (other instanceof Leakage && isLit());
  }

  /**
   * D without drift, with the ports' share in it: the factor by which MS2 changes the path that
   * passes each element once, as the best fit over the antennas.
   */
  public static ComplexMatrix seenResponse(Model model) {
    ComplexMatrix direct = model.responseWithout(Drift.ABSENT);
    Optional<MovingPorts> term = model.term(MovingPorts.class);
    if (term.isEmpty()) {
      return direct;
    }
    ComplexMatrix cascade = model.cascade();
    double[] energies = cascade.columnEnergies();
    return ComplexMatrix.stacked(
        IntStream.range(0, direct.rows())
            .mapToObj(
                u -> {
                  Ports ports = term.get().ports(u).orElseThrow();
                  ComplexMatrix g =
                      ports.leaving(model.g().map((r, m, value) -> value.times(direct.get(u, m))));
                  return Products.columnInners(
                          cascade, Products.khatriRao(ports.entering(model.ht()), g))
                      .map(
                          (row, m, match) ->
                              energies[m] > 0 ? match.times(1 / energies[m]) : Complex.ONE);
                })
            .toList());
  }

  /** Theta, which beside ports is the mean of that response under each element of MS2. */
  public static List<Complex> seenTheta(Model model) {
    return model.has(ABSENT) ? meansUnder(model, seenResponse(model)) : model.layer().theta();
  }

  /**
   * Such a theta is a ratio to the cascade, so it is at least as uncertain, and it differs from
   * position to position.
   */
  @Override
  public Variances withTheta(Variances variances, Model model) {

    ComplexMatrix d = seenResponse(model);
    List<Complex> means = meansUnder(model, d);
    List<Complex> powers = meansUnder(model, d.map((u, m, value) -> new Complex(value.power(), 0)));
    double nmse = variances.cascadeTotal() / model.cascade().energy();
    double[] theta = new double[means.size()];
    Arrays.setAll(
        theta,
        n ->
            nmse * Math.max(1, powers.get(n).re())
                + Math.abs(powers.get(n).re() - means.get(n).power()) / d.rows());
    return new Variances(variances.cascade(), theta, variances.covariance());
  }

  private static List<Complex> meansUnder(Model model, ComplexMatrix values) {
    int[][] sites = model.term(MovingPorts.class).orElseThrow().sites;
    double[] weights = model.cascade().columnEnergies();
    return IntStream.range(0, sites[0].length)
        .mapToObj(
            n -> {
              ScalarFit mean = new ScalarFit();
              for (int u = 0; u < sites.length; u++) {
                mean.add(values.get(u, sites[u][n]), Complex.ONE, weights[sites[u][n]]);
              }
              return mean.orElse(Complex.ONE);
            })
        .toList();
  }

  @Override
  public List<FittedArray> arrays(Fit fit, Variances variances) {
    List<FittedArray> arrays = new ArrayList<>();
    for (int part = 0; part < parts.size(); part++) {
      arrays.add(FittedArray.exact(PARTS.get(part), parts.get(part)));
    }
    arrays.add(
        FittedArray.exact(
            SITES,
            ComplexMatrix.of(
                sites.length, sites[0].length, (u, n) -> new Complex(sites[u][n] + 1, 0))));
    arrays.add(
        FittedArray.exact(
            SHARE,
            Products.plus(
                seenResponse(fit.model()), -1, fit.model().responseWithout(Drift.ABSENT))));
    return arrays;
  }

  @Override
  public List<String> storedArrays() {
    return Stream.concat(PARTS.stream(), Stream.of(SITES, SHARE)).toList();
  }

  @Override
  public Term restored(Model model, GridSize ms1, int slab, Map<String, ComplexMatrix> arrays) {
    ComplexMatrix none = new ComplexMatrix(0, 0);
    int count = arrays.getOrDefault(PARTS.get(SCATTERING), none).rows();
    int width = arrays.getOrDefault(PARTS.get(TO_PORTS), none).rows() | 1;
    int[][] shapes = {
      {count, count}, {width, width}, {width, width}, {1, model.g().rows()}, {1, model.ht().rows()}
    };
    int slabs = Math.max(slab + 1, arrays.getOrDefault(SHARE, none).rows());
    int[] own =
        Arrays.stream(FittedArray.stored(arrays, SITES, slabs, count).re(slab))
            .mapToInt(number -> (int) number - 1)
            .toArray();
    if (!model.isCoupled() || Arrays.stream(own).anyMatch(m -> m < 0 || m >= ms1.count())) {
      throw new InputException(
          SITES
              + " must name elements of a coupled MS1; save the result again with mislab estimate");
    }
    return new MovingPorts(
        ms1,
        new int[][] {own},
        IntStream.range(0, shapes.length)
            .mapToObj(i -> FittedArray.stored(arrays, PARTS.get(i), shapes[i][0], shapes[i][1]))
            .toList());
  }

  private int reach() {
    return parts.get(TO_PORTS).rows() / 2;
  }

  private MovingPorts reaching(int reach) {
    return withPart(TO_PORTS, Face.resized(parts.get(TO_PORTS), reach))
        .withPart(FROM_PORTS, Face.resized(parts.get(FROM_PORTS), reach));
  }

  private MovingPorts withPart(int part, ComplexMatrix values) {
    List<ComplexMatrix> all = new ArrayList<>(parts);
    all.set(part, values);
    return new MovingPorts(grid, sites, all);
  }
}
