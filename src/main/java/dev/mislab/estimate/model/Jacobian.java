package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * The surface's path for one batch, and its derivatives by every unknown of the model. A change of
 * an unknown sends a small wave into the surface at some place. By reciprocity, that alters Y by
 * this wave times the one that the receiver would send to the same place.
 */
public final class Jacobian {
  /** Bounces are summed down to this part of the energy; derivatives need less accuracy. */
  private static final double NEGLIGIBLE_IN_PATH = 1e-7;

  private static final double NEGLIGIBLE_IN_DERIVATIVES = 1e-4;

  /**
   * An unknown sends the rows {@code from} of a wave into the elements {@code into}, at a place. It
   * may have several slopes, which add up.
   *
   * @param unknown its number among the term's values
   */
  public record Slope(int unknown, Waves.Place place, ComplexMatrix wave, int[] into, int[] from) {
    /** How well each snapshot matches the waves that a residual sends back, as one row. */
    public ComplexMatrix matches(Function<Waves.Place, ComplexMatrix> back) {
      return Products.columnInners(
          wave.viewOfRows(from, from.length), back.apply(place).viewOfRows(into, into.length));
    }
  }

  /**
   * The Jacobian written out, less what the leakage would absorb.
   *
   * @param byG for each transmit antenna, M x n: the derivative by G, the same for each of its rows
   * @param byH likewise for each receive antenna
   * @param byTerms (tx rx) x n, for each unknown of a term that acts on this batch
   */
  record Columns(
      List<ComplexMatrix> byG, List<ComplexMatrix> byH, Map<Integer, ComplexMatrix> byTerms) {}

  private final Model model;
  private final Batch batch;
  private final int rx;
  private final int tx;
  private final ComplexMatrix applied;
  private final ComplexMatrix shifters;
  private final Ports ports;
  private final Optional<Reflections> faces;

  /** Widened by the ports, as is the next. */
  private final ComplexMatrix g;

  private final ComplexMatrix output;
  private final Waves forward;
  private final List<Slope> slopes = new ArrayList<>();

  public Jacobian(Model model, Batch batch) {
    this.model = model;
    this.batch = batch;
    rx = model.g().rows();
    tx = model.ht().rows();
    applied = model.applied(batch.c());
    shifters = forEachTransmitter(applied);
    ports = model.ports(batch.slab());
    faces = model.reflections().map(bare -> bare.with(ports));
    g = ports.widened(model.g(), ports.rxGains());
    forward = new Waves(shifters, faces, spread(ports.entering(model.ht())), NEGLIGIBLE_IN_PATH);
    output = widened(forward.transmitted());
  }

  public Model model() {
    return model;
  }

  public Batch batch() {
    return batch;
  }

  /** The waves from the transmit antennas. */
  public Waves forward() {
    return forward;
  }

  /** An M x n matrix in the layout of those waves. */
  public ComplexMatrix forEachTransmitter(ComplexMatrix bySnapshot) {
    return ComplexMatrix.sideBySide(Collections.nCopies(tx, bySnapshot));
  }

  public Ports ports() {
    return ports;
  }

  /** The wave that falls on MS2's ports. */
  public ComplexMatrix arriving() {
    ComplexMatrix direct = ports.atPorts(spread(ports.widened(model.ht(), ports.txGains())));
    return Products.plus(direct, 1, Products.times(ports.toPorts(), forward.transmitted()));
  }

  /** The widened output wave, times this position's row of a slabs x M response. */
  public ComplexMatrix leaving(ComplexMatrix response) {
    return Products.scaledRows(output, i -> response.get(batch.slab(), ports.site(i)));
  }

  /**
   * (tx rx) x n. What MS2 sends straight from the transmitter to the receiver is left out. It is
   * the same in every slot, so the leakage holds it, and takes it out of the derivatives too.
   */
  public ComplexMatrix path() {
    return byPair(Products.times(throughLayer(g), output));
  }

  /** The path for a prediction. The solver needs the plain one, whose derivatives these are. */
  ComplexMatrix boundedPath() {
    return byPair(Products.times(throughLayer(g), widened(forward.bounded())));
  }

  private ComplexMatrix widened(ComplexMatrix transmitted) {
    return ComplexMatrix.stacked(List.of(transmitted, Products.times(ports.passed(), transmitted)));
  }

  /** J times a row of changes: the change of the path. */
  ComplexMatrix times(ComplexMatrix change) {
    Map<Waves.Place, ComplexMatrix> sent = new EnumMap<>(Waves.Place.class);
    Function<Waves.Place, ComplexMatrix> at =
        place ->
            sent.computeIfAbsent(
                place, unused -> new ComplexMatrix(rowsAt(place), shifters.columns()));
    for (Slope slope : slopes()) {
      Complex size = change.get(0, slope.unknown);
      for (int i = 0; i < slope.into.length; i++) {
        Products.addRow(at.apply(slope.place), slope.into[i], size, slope.wave, slope.from[i]);
      }
    }
    ComplexMatrix incident = at.apply(Waves.Place.INCIDENT);
    Products.add(
        incident, 1, spread(ports.entering(Model.part(change, model.firstOfH(), model.ht()))));
    ComplexMatrix scattered = at.apply(Waves.Place.SCATTERED);
    Products.addProduct(scattered, ports.scattering(), at.apply(Waves.Place.ARRIVING));
    if (faces.isPresent()) {
      ComplexMatrix reflected = at.apply(Waves.Place.REFLECTED);
      Products.addProduct(reflected, ports.fromPorts(), scattered);
      Products.add(
          incident,
          1,
          faces
              .get()
              .incident(
                  reflected,
                  () ->
                      Products.plus(
                          Products.elementwise(shifters, reflected),
                          1,
                          at.apply(Waves.Place.RETURNED))));
    }
    ComplexMatrix direct = Products.elementwise(shifters, incident);
    Products.add(direct, 1, at.apply(Waves.Place.TRANSMITTED));
    ComplexMatrix transmitted =
        faces.map(f -> f.bounced(shifters, direct, NEGLIGIBLE_IN_DERIVATIVES)).orElse(direct);
    Products.addProduct(scattered, ports.passed(), transmitted);
    ComplexMatrix received = at.apply(Waves.Place.RECEIVED);
    Products.addProduct(
        received, throughLayer(g), ComplexMatrix.stacked(List.of(transmitted, scattered)));
    ComplexMatrix changeOfG = Model.part(change, model.firstOfG(), model.g());
    Products.addProduct(received, throughLayer(ports.widened(changeOfG, ports.rxGains())), output);
    Products.addProduct(received, g, at.apply(Waves.Place.OUTPUT));
    return byPair(received);
  }

  private int rowsAt(Waves.Place place) {
    return switch (place) {
      case INCIDENT, TRANSMITTED, REFLECTED, RETURNED -> model.elements();
      case ARRIVING, SCATTERED -> ports.sites().length;
      case OUTPUT -> output.rows();
      case RECEIVED -> rx;
    };
  }

  /** Adds J^H times a (tx rx) x n residual to a row with one entry an unknown. */
  public void addAdjoint(ComplexMatrix residual, ComplexMatrix sum) {
    Function<Waves.Place, ComplexMatrix> back = sentBack(residual);
    List<ComplexMatrix> entering = entering(back).blocks(tx);
    for (int i = 0; i < output.rows(); i++) {
      int m = ports.site(i);
      for (int r = 0; r < rx; r++) {
        Complex gain =
            model.response().get(batch.slab(), m).times(ports.gain(ports.rxGains(), r, i));
        Complex match = Products.inner(output, i, back.apply(Waves.Place.RECEIVED), r);
        sum.add(0, model.firstOfG() + r * model.elements() + m, match.times(gain.conjugate()));
      }
      for (int t = 0; t < tx; t++) {
        Complex gain = ports.gain(ports.txGains(), t, i);
        sum.add(
            0,
            model.firstOfH() + t * model.elements() + m,
            entering.get(t).rowSum(i).times(gain.conjugate()));
      }
    }
    for (Slope slope : slopes()) {
      sum.add(0, slope.unknown, slope.matches(back).rowSum(0));
    }
  }

  /** How well a (tx rx) x n residual matches a wave that is sent in at each place. */
  public Function<Waves.Place, ComplexMatrix> sentBack(ComplexMatrix residual) {
    return backward(byAntenna(residual), tx);
  }

  /**
   * All rows of G share their columns, as do those of H, so the ports count with the mean of the
   * antennas' gains. That changes the solver's steps a little, but not where they lead.
   */
  Columns columns() {
    Nuisance nuisance = model.nuisance();
    Function<Waves.Place, ComplexMatrix> back =
        backward(
            spread(ComplexMatrix.of(rx, rx, (a, b) -> a == b ? Complex.ONE : Complex.ZERO)), rx);
    Map<ComplexMatrix, List<ComplexMatrix>> parts = new HashMap<>();
    Map<Integer, ComplexMatrix> byTerms = new TreeMap<>();
    for (Slope slope : slopes()) {
      List<ComplexMatrix> met =
          parts.computeIfAbsent(back.apply(slope.place), wave -> wave.conjugate().blocks(rx));
      List<ComplexMatrix> sent = parts.computeIfAbsent(slope.wave, wave -> wave.blocks(tx));
      ComplexMatrix column =
          byTerms.computeIfAbsent(
              slope.unknown, unused -> new ComplexMatrix(rx * tx, batch.size()));
      for (int i = 0; i < slope.into.length; i++) {
        for (int p = 0; p < column.rows(); p++) {
          Products.addRowProduct(
              column, p, met.get(p % rx), slope.into[i], sent.get(p / rx), slope.from[i]);
        }
      }
    }
    // A column that the leakage absorbs whole must be zero, or its rounding would be fitted.
    byTerms.replaceAll((unknown, column) -> nuisance.projected(column, 1e-12));
    return new Columns(
        ports.folded(leaving(model.response()), ports.rxGains()).blocks(tx).stream()
            .map(nuisance::projected)
            .toList(),
        ports.folded(entering(back).conjugate(), ports.txGains()).blocks(rx).stream()
            .map(nuisance::projected)
            .toList(),
        byTerms);
  }

  /** The widened wave that meets the one from the transmit antennas. */
  private static ComplexMatrix entering(Function<Waves.Place, ComplexMatrix> back) {
    return ComplexMatrix.stacked(
        List.of(back.apply(Waves.Place.INCIDENT), back.apply(Waves.Place.ARRIVING)));
  }

  /** The conjugate waves from the receiver's side, by the place of the wave that each meets. */
  private Function<Waves.Place, ComplexMatrix> backward(ComplexMatrix received, int antennas) {
    ComplexMatrix before = Products.times(g.adjoint(), received);
    ComplexMatrix past =
        Products.scaledRows(
            before, i -> model.response().get(batch.slab(), ports.site(i)).conjugate());
    ComplexMatrix source = ports.atElements(past);
    ComplexMatrix scattered = ports.atPorts(past);
    Products.addProduct(source, ports.passed().adjoint(), scattered);
    Waves waves =
        new Waves(
            ComplexMatrix.sideBySide(Collections.nCopies(antennas, applied.conjugate())),
            faces.map(Reflections::adjoint),
            source,
            NEGLIGIBLE_IN_DERIVATIVES);
    Supplier<ComplexMatrix> reflected = model.isReflective() ? waves::transmitted : waves::returned;
    if (scattered.rows() > 0) {
      Products.addProduct(scattered, ports.fromPorts().adjoint(), reflected.get());
    }
    ComplexMatrix arriving = Products.times(ports.scattering().adjoint(), scattered);
    return place ->
        switch (place) {
          case INCIDENT -> waves.transmitted();
          case TRANSMITTED -> waves.incident();
          case REFLECTED -> reflected.get();
          case RETURNED -> waves.reflected();
          case ARRIVING -> arriving;
          case SCATTERED -> scattered;
          case OUTPUT -> before;
          case RECEIVED -> received;
        };
  }

  /** Those of all terms, with the model's numbers for their unknowns. */
  private List<Slope> slopes() {
    if (slopes.isEmpty()) {
      for (Term term : model.terms()) {
        int first = model.firstOf(term);
        for (Slope own : term.slopes(this)) {
          slopes.add(new Slope(first + own.unknown, own.place, own.wave, own.into, own.from));
        }
      }
    }
    return slopes;
  }

  private ComplexMatrix throughLayer(ComplexMatrix widened) {
    ComplexMatrix response = model.response();
    return widened.map((r, i, value) -> value.times(response.get(batch.slab(), ports.site(i))));
  }

  /** The wave that an antennas x M channel brings to the surface, alike in every snapshot. */
  public ComplexMatrix spread(ComplexMatrix channel) {
    int n = batch.size();
    ComplexMatrix wave = new ComplexMatrix(channel.columns(), channel.rows() * n);
    for (int m = 0; m < wave.rows(); m++) {
      for (int a = 0; a < channel.rows(); a++) {
        Arrays.fill(wave.re(m), a * n, (a + 1) * n, channel.re(a)[m]);
        Arrays.fill(wave.im(m), a * n, (a + 1) * n, channel.im(a)[m]);
      }
    }
    return wave;
  }

  /** From rx x (tx n) to (tx rx) x n. */
  private ComplexMatrix byPair(ComplexMatrix received) {
    return ComplexMatrix.stacked(received.blocks(tx));
  }

  private ComplexMatrix byAntenna(ComplexMatrix byPair) {
    return ComplexMatrix.sideBySide(
        IntStream.range(0, tx)
            .mapToObj(t -> byPair.selectRows(IntStream.range(t * rx, (t + 1) * rx).toArray()))
            .toList());
  }
}
