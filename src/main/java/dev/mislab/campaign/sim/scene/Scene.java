package dev.mislab.campaign.sim.scene;

import dev.mislab.base.Seeds;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.CheckSnapshots;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** One room with its surface. It is a pure function of its seed, and safe to share by threads. */
public final class Scene {

  /** The size of an entry of Y, as on a real bench. */
  private static final double TYPICAL_AMPLITUDE = 1e-4;

  private final Geometry geometry;
  private final PatternSet patterns;
  private final int[] route;
  private final Truth truth;
  private final SurfacePath path;

  private final MovableLayer ms2;
  private final Carriage carriage;
  private final Environment environment;
  private final Optional<Multipath> multipath;
  private final double noiseVariance;

  private Scene(
      SceneSettings settings,
      Geometry geometry,
      Propagation propagation,
      int rx,
      int tx,
      PatternSet patterns,
      int[] route,
      long seed) {
    this.geometry = geometry;
    this.patterns = patterns;
    this.route = route.clone();
    LayerSettings layers = settings.layers;
    double pitchWavelengths = propagation.pitchM() / propagation.wavelengthM();
    ms2 = new MovableLayer(layers, geometry, pitchWavelengths, seed);
    int elements = geometry.ms1().count();
    double gain = Math.sqrt(TYPICAL_AMPLITUDE / Math.sqrt(elements));
    ComplexMatrix g = scaled(propagation.draw(rx, seed, "base"), new Complex(gain, 0));
    ComplexMatrix ht = scaled(propagation.draw(tx, seed, "terminal"), new Complex(gain, 0));
    TrueStates states = TrueStates.of(layers, patterns.table());
    truth = truthOf(scaled(g, states.gain()), ht, states.withoutGain());

    ComplexMatrix gByPair = g.selectRows(IntStream.range(0, rx * tx).map(k -> k % rx).toArray());
    FixedLayer sound = FixedLayer.sound(layers, geometry.ms1(), states.table(), pitchWavelengths);
    double surfacePower = meanPower(new SurfacePath(sound, ms2, gByPair, ht)) / (rx * tx);
    noiseVariance = surfacePower / Decibels.toPowerRatio(settings.snrDb());

    int[] order =
        IntStream.concat(Arrays.stream(route), Arrays.stream(geometry.allPositions()))
            .distinct()
            .toArray();
    Optional<Multiport> network =
        layers.mutualDb().stream()
            .mapToObj(db -> new Multiport(geometry.ms1(), pitchWavelengths, db))
            .findAny();
    FixedLayer ms1 = sound.with(network, settings.mistakes);
    path = new SurfacePath(ms1, ms2, gByPair, ht);
    carriage = new Carriage(geometry, settings.mistakes, order);
    environment = new Environment(settings, rx, tx, order, surfacePower, seed);
    double spreadS = settings.room.delaySpreadS();
    multipath =
        spreadS == 0
            ? Optional.empty()
            : Optional.of(
                new Multipath(
                    propagation.echoes(rx, seed, "base"),
                    propagation.echoes(tx, seed, "terminal"),
                    environment.leakageEchoes(spreadS),
                    rx,
                    elements,
                    gain * gain,
                    (toBase, fromTerminal) -> new SurfacePath(ms1, ms2, toBase, fromTerminal)));
  }

  /**
   * Draws a room.
   *
   * @param patterns the planned patterns, whose state table is MS1's
   * @param route the planned positions, from 0, in the order of visiting
   */
  public static Scene draw(
      SceneSettings settings,
      Geometry geometry,
      double pitchMm,
      double carrierHz,
      int rx,
      int tx,
      PatternSet patterns,
      int[] route,
      long seed) {
    settings.requireFits(geometry, rx, tx);
    settings.requireFitsMs1(geometry.ms1(), patterns.table().states(), pitchMm, carrierHz);
    Propagation propagation =
        new Propagation(
            settings.room, geometry.ms1(), pitchMm / 1000, Propagation.LIGHT_M_PER_S / carrierHz);
    return new Scene(settings, geometry, propagation, rx, tx, patterns, route, seed);
  }

  /**
   * The noiseless rx x tx channel. The offsets, in elements from position 0, are where the stage's
   * settings put MS2; mistakes in those settings are applied here.
   */
  public ComplexMatrix channel(double rowOffset, double columnOffset, int[] states) {
    Offset believed = new Offset(rowOffset, columnOffset);
    ComplexMatrix surface = through(path, believed, states);
    return environment.receive(surface, believed.nearestPosition(geometry), states);
  }

  /** The same with column t at {@code offsetsHz[t]} above the carrier, unless {@link #isFlat}. */
  public ComplexMatrix channel(
      double rowOffset, double columnOffset, int[] states, double[] offsetsHz) {
    Multipath.Response room = multipath.orElseThrow().at(offsetsHz);
    Offset believed = new Offset(rowOffset, columnOffset);
    return environment.receive(
        through(room.surface(), believed, states),
        room.leakage(),
        believed.nearestPosition(geometry),
        states);
  }

  /** Whether the channel is the same at every frequency. */
  public boolean isFlat() {
    return multipath.isEmpty();
  }

  /** Of an entry of Y. The SNR sets it against the surface's path alone, on a sound bench. */
  public double noiseVariance() {
    return noiseVariance;
  }

  public Truth truth() {
    return truth;
  }

  /** The planned campaign with no devices in between. Its slabs are in the order of positions. */
  public Measurement measure(long noiseSeed) {
    return measure(
        noiseSeed, Collections.nCopies(route.length, patterns), BySlab.shared(patterns.matrix()));
  }

  /** The same with patterns of its own at each position, which counts from 0. */
  public Measurement measure(long noiseSeed, IntFunction<PatternSet> patternsAt) {
    List<PatternSet> sets = Arrays.stream(route).sorted().mapToObj(patternsAt).toList();
    return measure(noiseSeed, sets, new BySlab(sets.stream().map(PatternSet::matrix).toList()));
  }

  /** Check snapshots for {@link #measure}, with noise of their own. */
  public CheckSnapshots check(long noiseSeed, IntFunction<PatternSet> patternsAt) {
    Measurement taken = measure(Seeds.stream(noiseSeed, "check noise").nextLong(), patternsAt);
    return new CheckSnapshots(taken.y(), taken.patterns());
  }

  private Measurement measure(long noiseSeed, List<PatternSet> sets, BySlab told) {
    int[] positions = Arrays.stream(route).sorted().toArray();
    List<Offset> places =
        Arrays.stream(positions).mapToObj(u -> carriage.real(Offset.of(geometry, u))).toList();
    List<Patch> departures = places.stream().map(ms2::departure).toList();
    Tensor y = new Tensor(truth.g().rows(), truth.h().columns(), sets.get(0).slots(), route.length);
    boolean onePassage = told.isShared() && !path.dependsOnPlace();
    for (int s = 0; s < y.slots(); s++) {
      SurfacePath.Passage passage = path.passage(sets.get(0).states()[s], places.get(0));
      for (int slab = 0; slab < positions.length; slab++) {
        int[] states = sets.get(slab).states()[s];
        if (slab > 0 && !onePassage) {
          passage = path.passage(states, places.get(slab));
        }
        ComplexMatrix surface = path.covered(passage, departures.get(slab));
        y.setSnapshot(s, slab, environment.receive(surface, positions[slab], states));
      }
    }
    for (int slab = 0; slab < positions.length; slab++) {
      addNoise(y.slab(slab), Seeds.stream(noiseSeed, "noise", positions[slab]));
    }
    int[] visitOrder = Arrays.stream(route).map(u -> Arrays.binarySearch(positions, u)).toArray();
    return new Measurement(
        geometry, y, told, positions, visitOrder, OptionalDouble.of(noiseVariance));
  }

  private ComplexMatrix through(SurfacePath paths, Offset believed, int[] states) {
    Offset place = carriage.real(believed);
    return paths.covered(paths.passage(states, place), ms2.departure(place));
  }

  private void addNoise(ComplexMatrix slab, SplittableRandom random) {
    double deviation = Math.sqrt(noiseVariance / 2);
    for (int k = 0; k < slab.rows(); k++) {
      for (int s = 0; s < slab.columns(); s++) {
        slab.re(k)[s] += deviation * random.nextGaussian();
        slab.im(k)[s] += deviation * random.nextGaussian();
      }
    }
  }

  /** Of a whole snapshot, over the planned patterns and positions. */
  private double meanPower(SurfacePath sound) {
    List<Patch> departures =
        Arrays.stream(route).mapToObj(u -> ms2.departure(Offset.of(geometry, u))).toList();
    double energy = 0;
    for (int[] states : patterns.states()) {
      SurfacePath.Passage passage = sound.passage(states, Offset.of(geometry, 0));
      for (Patch departure : departures) {
        energy += sound.covered(passage, departure).energy();
      }
    }
    return energy / route.length / patterns.slots();
  }

  private Truth truthOf(ComplexMatrix g, ComplexMatrix ht, ComplexMatrix states) {
    ComplexMatrix d = new ComplexMatrix(geometry.positions().count(), g.columns());
    for (int u = 0; u < d.rows(); u++) {
      Arrays.fill(d.re(u), 1);
      Patch departure = ms2.departure(Offset.of(geometry, u));
      for (int i = 0; i < departure.elements().length; i++) {
        d.add(u, departure.elements()[i], departure.values()[i]);
      }
    }
    return new Truth(g, ht.transpose(), d, Products.khatriRao(ht, g), ms2.theta(), states);
  }

  private static ComplexMatrix scaled(ComplexMatrix matrix, Complex gain) {
    return ComplexMatrix.of(
        matrix.rows(), matrix.columns(), (i, j) -> matrix.get(i, j).times(gain));
  }
}
