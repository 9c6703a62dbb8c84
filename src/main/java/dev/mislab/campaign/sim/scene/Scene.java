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
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.DoubleFunction;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** One room with its surface. It is a pure function of its seed, and safe to share by threads. */
public final class Scene {

  /** The size of an entry of Y, as on a real bench. */
  private static final double TYPICAL_AMPLITUDE = 1e-4;

  private final SceneSettings settings;
  private final Geometry geometry;
  private final Propagation propagation;
  private final long seed;
  private final Optional<Multiport> network;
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
    this.settings = settings;
    this.geometry = geometry;
    this.propagation = propagation;
    this.seed = seed;
    this.patterns = patterns;
    this.route = route.clone();
    LayerSettings layers = settings.layers;
    double pitchWavelengths = propagation.pitchM() / propagation.wavelengthM();
    ms2 = new MovableLayer(layers, geometry, pitchWavelengths, response -> response, seed);
    int elements = geometry.ms1().count();
    double gain = sideGain();
    ComplexMatrix g = scaled(propagation.draw(rx, seed, "base"), new Complex(gain, 0));
    ComplexMatrix ht = scaled(propagation.draw(tx, seed, "terminal"), new Complex(gain, 0));
    TrueStates states = TrueStates.of(layers, patterns.table(), response -> response);
    truth = truthOf(g, ht, ms2, states);

    ComplexMatrix gByPair = byPair(g, tx);
    FixedLayer sound = FixedLayer.sound(layers, geometry.ms1(), states.table(), pitchWavelengths);
    double surfacePower = meanPower(new SurfacePath(sound, ms2, gByPair, ht)) / (rx * tx);
    noiseVariance = surfacePower / Decibels.toPowerRatio(settings.snrDb());

    int[] order =
        IntStream.concat(Arrays.stream(route), Arrays.stream(geometry.allPositions()))
            .distinct()
            .toArray();
    network =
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
    return received(path, environment.leakage(), new Offset(rowOffset, columnOffset), states);
  }

  /** The same with column t at {@code offsetsHz[t]} above the carrier, unless {@link #isFlat}. */
  public ComplexMatrix channel(
      double rowOffset, double columnOffset, int[] states, double[] offsetsHz) {
    Multipath.Response room = multipath.orElseThrow().at(offsetsHz);
    return received(room.surface(), room.leakage(), new Offset(rowOffset, columnOffset), states);
  }

  /** This room as an analyser sees it, worked out ahead so that a first sweep is not late. */
  public Wideband wideband(double dispersion, double[] planHz) {
    Wideband room = new Wideband(dispersion);
    Arrays.stream(planHz).forEach(hz -> room.tones.put(hz, room.tone(hz)));
    return room;
  }

  /**
   * The room at any frequency. Every path has its whole delay, and MS1's states and MS2 turn with
   * frequency. Only the coupling between MS1's elements stays as at the carrier.
   */
  public final class Wideband {
    private record Tone(SurfacePath path, ComplexMatrix leakage, Supplier<Truth> truth) {}

    private final double dispersion;
    private final DoubleFunction<ComplexMatrix> base;
    private final DoubleFunction<ComplexMatrix> terminal;
    private final Echoes leakage = environment.leakageEchoes(settings.room.delaySpreadS());
    private final Map<Double, Tone> tones = new ConcurrentHashMap<>();

    private Wideband(double dispersion) {
      this.dispersion = dispersion;
      base = propagation.overBand(truth.g().rows(), seed, "base");
      terminal = propagation.overBand(truth.h().columns(), seed, "terminal");
    }

    /** As {@link Scene#channel}, at a frequency. */
    public ComplexMatrix channel(double hz, double rowOffset, double columnOffset, int[] states) {
      Tone tone = tones.computeIfAbsent(hz, this::tone);
      return received(tone.path, tone.leakage, new Offset(rowOffset, columnOffset), states);
    }

    public Truth truth(double hz) {
      return tones.computeIfAbsent(hz, this::tone).truth.get();
    }

    public double noiseVariance() {
      return noiseVariance;
    }

    private Tone tone(double hz) {
      double carrierHz = Propagation.LIGHT_M_PER_S / propagation.wavelengthM();
      double offsetHz = hz - carrierHz;
      // A response is a delay of less than one cycle, so its lag grows with the frequency.
      UnaryOperator<Complex> dispersed =
          response -> {
            double lagRad = (response.phaseRad() > 0 ? 2 * Math.PI : 0) - response.phaseRad();
            return response.times(Complex.polar(1, -dispersion * lagRad * offsetHz / carrierHz));
          };
      LayerSettings layers = settings.layers;
      double pitchWavelengths = propagation.pitchM() * hz / Propagation.LIGHT_M_PER_S;
      MovableLayer movable = new MovableLayer(layers, geometry, pitchWavelengths, dispersed, seed);
      TrueStates states = TrueStates.of(layers, patterns.table(), dispersed);
      FixedLayer fixed =
          FixedLayer.sound(layers, geometry.ms1(), states.table(), pitchWavelengths)
              .with(network, settings.mistakes);
      ComplexMatrix g = scaled(base.apply(offsetHz), new Complex(sideGain(), 0));
      ComplexMatrix ht = scaled(terminal.apply(offsetHz), new Complex(sideGain(), 0));
      return new Tone(
          new SurfacePath(fixed, movable, byPair(g, ht.rows()), ht),
          leakage.delayed(propagation.flightS(), offsetHz),
          () -> truthOf(g, ht, movable, states));
    }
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
        y.setSnapshot(
            s, slab, environment.receive(surface, environment.leakage(), positions[slab], states));
      }
    }
    for (int slab = 0; slab < positions.length; slab++) {
      addNoise(y.slab(slab), Seeds.stream(noiseSeed, "noise", positions[slab]));
    }
    int[] visitOrder = Arrays.stream(route).map(u -> Arrays.binarySearch(positions, u)).toArray();
    return new Measurement(
        geometry, y, told, positions, visitOrder, OptionalDouble.of(noiseVariance));
  }

  private ComplexMatrix received(
      SurfacePath paths, ComplexMatrix leakage, Offset believed, int[] states) {
    ComplexMatrix surface = paths.at(carriage.real(believed), states);
    return environment.receive(surface, leakage, believed.nearestPosition(geometry), states);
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

  private Truth truthOf(
      ComplexMatrix bareG, ComplexMatrix ht, MovableLayer ms2, TrueStates states) {
    ComplexMatrix g = scaled(bareG, states.gain());
    ComplexMatrix d = new ComplexMatrix(geometry.positions().count(), g.columns());
    for (int u = 0; u < d.rows(); u++) {
      Arrays.fill(d.re(u), 1);
      Patch departure = ms2.departure(Offset.of(geometry, u));
      for (int i = 0; i < departure.elements().length; i++) {
        d.add(u, departure.elements()[i], departure.values()[i]);
      }
    }
    return new Truth(
        g, ht.transpose(), d, Products.khatriRao(ht, g), ms2.theta(), states.withoutGain());
  }

  private double sideGain() {
    return Math.sqrt(TYPICAL_AMPLITUDE / Math.sqrt(geometry.ms1().count()));
  }

  private static ComplexMatrix byPair(ComplexMatrix g, int tx) {
    return g.selectRows(IntStream.range(0, g.rows() * tx).map(k -> k % g.rows()).toArray());
  }

  private static ComplexMatrix scaled(ComplexMatrix matrix, Complex gain) {
    return ComplexMatrix.of(
        matrix.rows(), matrix.columns(), (i, j) -> matrix.get(i, j).times(gain));
  }
}
