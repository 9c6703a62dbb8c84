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
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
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
  public record Slope(int unknown, Waves.Place place, ComplexMatrix wave, int[] into, int[] from) {}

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
  private final ComplexMatrix outputChannel;
  private final Waves forward;
  private final List<Slope> slopes = new ArrayList<>();

  public Jacobian(Model model, Batch batch) {
    this.model = model;
    this.batch = batch;
    rx = model.g().rows();
    tx = model.ht().rows();
    applied = model.applied(batch.c());
    shifters = forEachTransmitter(applied);
    outputChannel = throughLayer(model.g());
    forward = new Waves(shifters, model.reflections(), spread(model.ht()), NEGLIGIBLE_IN_PATH);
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

  /** The transmitted wave times this position's row of a slabs x M response. */
  ComplexMatrix leaving(ComplexMatrix response) {
    return Products.scaledRows(forward.transmitted(), m -> response.get(batch.slab(), m));
  }

  /** (tx rx) x n. */
  public ComplexMatrix path() {
    return byPair(Products.times(outputChannel, forward.transmitted()));
  }

  /** J times a row of changes: the change of the path. */
  ComplexMatrix times(ComplexMatrix change) {
    Map<Waves.Place, ComplexMatrix> sent = new EnumMap<>(Waves.Place.class);
    for (Waves.Place place : Waves.Place.values()) {
      sent.put(place, new ComplexMatrix(shifters.rows(), shifters.columns()));
    }
    Function<Waves.Place, ComplexMatrix> at = place -> Objects.requireNonNull(sent.get(place));
    for (Slope slope : slopes()) {
      Complex size = change.get(0, slope.unknown);
      for (int i = 0; i < slope.into.length; i++) {
        Products.addRow(at.apply(slope.place), slope.into[i], size, slope.wave, slope.from[i]);
      }
    }
    ComplexMatrix incident = at.apply(Waves.Place.INCIDENT);
    Products.add(incident, 1, spread(Model.part(change, model.firstOfH(), model.ht())));
    Optional<Reflections> faces = model.reflections();
    if (faces.isPresent()) {
      ComplexMatrix returned = Products.elementwise(shifters, at.apply(Waves.Place.REFLECTED));
      Products.add(returned, 1, at.apply(Waves.Place.RETURNED));
      Products.add(incident, 1, faces.get().reflected(faces.get().near(), returned));
    }
    ComplexMatrix direct = Products.elementwise(shifters, incident);
    Products.add(direct, 1, at.apply(Waves.Place.TRANSMITTED));
    ComplexMatrix transmitted =
        faces.map(f -> f.bounced(shifters, direct, NEGLIGIBLE_IN_DERIVATIVES)).orElse(direct);
    ComplexMatrix received = Products.times(outputChannel, transmitted);
    Products.addProduct(
        received,
        throughLayer(Model.part(change, model.firstOfG(), model.g())),
        forward.transmitted());
    Products.addProduct(received, model.g(), at.apply(Waves.Place.OUTPUT));
    return byPair(received);
  }

  /** Adds J^H times a (tx rx) x n residual to a row with one entry an unknown. */
  public void addAdjoint(ComplexMatrix residual, ComplexMatrix sum) {
    Function<Waves.Place, ComplexMatrix> back = sentBack(residual);
    ComplexMatrix byAntenna = byAntenna(residual);
    for (int m = 0; m < model.elements(); m++) {
      Complex gain = model.response().get(batch.slab(), m).conjugate();
      for (int r = 0; r < rx; r++) {
        Complex match = Products.inner(forward.transmitted(), m, byAntenna, r);
        sum.add(0, model.firstOfG() + r * model.elements() + m, match.times(gain));
      }
    }
    List<ComplexMatrix> incident = back.apply(Waves.Place.INCIDENT).blocks(tx);
    for (int t = 0; t < tx; t++) {
      for (int m = 0; m < model.elements(); m++) {
        sum.add(0, model.firstOfH() + t * model.elements() + m, incident.get(t).rowSum(m));
      }
    }
    for (Slope slope : slopes()) {
      ComplexMatrix met = back.apply(slope.place);
      for (int i = 0; i < slope.into.length; i++) {
        sum.add(0, slope.unknown, Products.inner(slope.wave, slope.from[i], met, slope.into[i]));
      }
    }
  }

  /** How well a (tx rx) x n residual matches a wave that is sent in at each place. */
  public Function<Waves.Place, ComplexMatrix> sentBack(ComplexMatrix residual) {
    return backward(Products.times(model.g().adjoint(), byAntenna(residual)), tx);
  }

  Columns columns() {
    Nuisance nuisance = model.nuisance();
    Function<Waves.Place, ComplexMatrix> back = backward(spread(model.g().conjugate()), rx);
    Map<ComplexMatrix, List<ComplexMatrix>> parts = new HashMap<>();
    Function<Waves.Place, List<ComplexMatrix>> fromRx =
        place -> parts.computeIfAbsent(back.apply(place), wave -> wave.conjugate().blocks(rx));
    Map<Integer, ComplexMatrix> byTerms = new TreeMap<>();
    for (Slope slope : slopes()) {
      List<ComplexMatrix> met = fromRx.apply(slope.place);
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
        leaving(model.response()).blocks(tx).stream().map(nuisance::projected).toList(),
        fromRx.apply(Waves.Place.INCIDENT).stream().map(nuisance::projected).toList(),
        byTerms);
  }

  /** The conjugate waves from the receiver's side, by the place of the wave that each meets. */
  private Function<Waves.Place, ComplexMatrix> backward(ComplexMatrix output, int antennas) {
    Waves waves =
        new Waves(
            ComplexMatrix.sideBySide(Collections.nCopies(antennas, applied.conjugate())),
            model.reflections().map(Reflections::adjoint),
            Products.scaledRows(output, m -> model.response().get(batch.slab(), m).conjugate()),
            NEGLIGIBLE_IN_DERIVATIVES);
    return place ->
        switch (place) {
          case INCIDENT -> waves.transmitted();
          case TRANSMITTED -> waves.incident();
          case REFLECTED -> waves.returned();
          case RETURNED -> waves.reflected();
          case OUTPUT -> output;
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

  private ComplexMatrix throughLayer(ComplexMatrix g) {
    ComplexMatrix response = model.response();
    return g.map((r, m, value) -> value.times(response.get(batch.slab(), m)));
  }

  /** The wave that an antennas x M channel brings to the surface, alike in every snapshot. */
  private ComplexMatrix spread(ComplexMatrix channel) {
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
