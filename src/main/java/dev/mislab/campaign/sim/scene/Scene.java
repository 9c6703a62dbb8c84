package dev.mislab.campaign.sim.scene;

import dev.mislab.base.Seeds;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Tensor;
import dev.mislab.model.CheckSnapshots;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.nio.DoubleBuffer;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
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
  private final Tone carrier;
  private final Truth truth;
  private final Paths paths;
  private final Environment environment;
  private final Optional<Function<double[], Paths>> multipath;
  private final double noiseVariance;

  /** The ways through the surface and around it, at some frequencies. */
  private record Paths(SurfacePath surface, ComplexMatrix leakage) {}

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
    double pitchWavelengths = propagation.pitchM() / propagation.wavelengthM();
    carrier =
        tone(
            pitchWavelengths,
            response -> response,
            propagation.draw(rx, seed, "base"),
            propagation.draw(tx, seed, "terminal"));
    truth = carrier.truth(geometry, patterns.table());
    double surfacePower = meanPower(carrier.through(carrier.ms1())) / (rx * tx);
    noiseVariance = surfacePower / Decibels.toPowerRatio(settings.snrDb());
    int[] order =
        IntStream.concat(Arrays.stream(route), Arrays.stream(geometry.allPositions()))
            .distinct()
            .toArray();
    network =
        settings.layers().mutualDb().stream()
            .mapToObj(db -> new Multiport(geometry.ms1(), pitchWavelengths, db))
            .map(faces -> settings.layers().reflective() ? faces.reflective() : faces)
            .findAny();
    environment = new Environment(settings, geometry, rx, tx, order, surfacePower, seed);
    paths = new Paths(carrier.through(flawed(carrier)), environment.leakage());
    multipath =
        settings.room().delaySpreadS() == 0 ? Optional.empty() : Optional.of(echoing(rx, tx));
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
    settings.requireFits(geometry, patterns.table().states(), pitchMm, carrierHz, rx, tx);
    Propagation propagation =
        new Propagation(
            settings.room(), geometry.ms1(), pitchMm / 1000, Propagation.LIGHT_M_PER_S / carrierHz);
    return new Scene(settings, geometry, propagation, rx, tx, patterns, route, seed);
  }

  /**
   * The noiseless rx x tx channel. The offsets, in elements from position 0, are where the stage's
   * settings put MS2; mistakes in those settings are applied here.
   */
  public ComplexMatrix channel(double rowOffset, double columnOffset, int[] states) {
    return received(paths, rowOffset, columnOffset, states);
  }

  /** The same with column t at {@code offsetsHz[t]} above the carrier. */
  public ComplexMatrix channel(
      double rowOffset, double columnOffset, int[] states, double[] offsetsHz) {
    return received(
        multipath.map(echoes -> echoes.apply(offsetsHz)).orElse(paths),
        rowOffset,
        columnOffset,
        states);
  }

  /** This room as an analyser sees it, worked out ahead so that a first sweep is not late. */
  public Wideband wideband(double dispersion, double[] planHz) {
    Wideband room = new Wideband(dispersion);
    Arrays.stream(planHz).forEach(hz -> room.known.put(hz, room.paths(hz)));
    return room;
  }

  /**
   * The room at any frequency. Every path has its whole delay, and MS1's states and MS2 turn with
   * frequency. Only the coupling between MS1's elements stays as at the carrier.
   */
  public final class Wideband {
    private final double carrierHz = Propagation.LIGHT_M_PER_S / propagation.wavelengthM();
    private final double dispersion;
    private final DoubleFunction<ComplexMatrix> base;
    private final DoubleFunction<ComplexMatrix> terminal;
    private final Echoes leakage = environment.leakageEchoes(settings.room().delaySpreadS());
    private final Map<Double, Paths> known = new ConcurrentHashMap<>();

    private Wideband(double dispersion) {
      this.dispersion = dispersion;
      base = propagation.overBand(truth.g().rows(), seed, "base");
      terminal = propagation.overBand(truth.h().columns(), seed, "terminal");
    }

    /** As {@link Scene#channel}, at a frequency. */
    public ComplexMatrix channel(double hz, double rowOffset, double columnOffset, int[] states) {
      return received(known.computeIfAbsent(hz, this::paths), rowOffset, columnOffset, states);
    }

    public Truth truth(double hz) {
      return at(hz).truth(geometry, patterns.table());
    }

    public double noiseVariance() {
      return noiseVariance;
    }

    private Paths paths(double hz) {
      Tone tone = at(hz);
      return new Paths(
          tone.through(flawed(tone)), leakage.delayed(propagation.flightS(), hz - carrierHz));
    }

    private Tone at(double hz) {
      double offsetHz = hz - carrierHz;
      // A response is a delay of less than one cycle, so its lag grows with the frequency.
      UnaryOperator<Complex> dispersed =
          response -> {
            double lagRad = (response.phaseRad() > 0 ? 2 * Math.PI : 0) - response.phaseRad();
            return response.times(Complex.polar(1, -dispersion * lagRad * offsetHz / carrierHz));
          };
      double pitchWavelengths = propagation.pitchM() * hz / Propagation.LIGHT_M_PER_S;
      return tone(pitchWavelengths, dispersed, base.apply(offsetHz), terminal.apply(offsetHz));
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
        Arrays.stream(positions).mapToObj(u -> environment.real(Offset.of(geometry, u))).toList();
    List<Patch> departures = places.stream().map(carrier.ms2()::departure).toList();
    Tensor y = new Tensor(truth.g().rows(), truth.h().columns(), sets.get(0).slots(), route.length);
    SurfacePath path = paths.surface();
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
            s, slab, environment.receive(surface, paths.leakage(), positions[slab], states));
      }
    }
    for (int slab = 0; slab < positions.length; slab++) {
      addNoise(y.slab(slab), Seeds.stream(noiseSeed, "noise", positions[slab]));
    }
    int[] visitOrder = Arrays.stream(route).map(u -> Arrays.binarySearch(positions, u)).toArray();
    return new Measurement(
        geometry, y, told, positions, visitOrder, OptionalDouble.of(noiseVariance));
  }

  private ComplexMatrix received(Paths room, double rowOffset, double columnOffset, int[] states) {
    Offset believed = new Offset(rowOffset, columnOffset);
    ComplexMatrix surface = room.surface().at(environment.real(believed), states);
    return environment.receive(surface, room.leakage(), believed.nearestPosition(geometry), states);
  }

  /** From channels of unit power, and what takes a response to this frequency from the carrier. */
  private Tone tone(
      double pitchWavelengths,
      UnaryOperator<Complex> dispersed,
      ComplexMatrix g,
      ComplexMatrix ht) {
    LayerSettings layers = settings.layers();
    StateTable states = layers.realStates(patterns.table(), dispersed);
    return new Tone(
        FixedLayer.sound(layers, geometry.ms1(), states, pitchWavelengths),
        new MovableLayer(layers, geometry, pitchWavelengths, dispersed, seed),
        Tone.scaled(g, new Complex(sideGain(), 0)),
        Tone.scaled(ht, new Complex(sideGain(), 0)));
  }

  private FixedLayer flawed(Tone tone) {
    return tone.ms1().with(network, settings.mistakes());
  }

  /**
   * The paths at an offset for each transmit antenna. A radio asks for the same few again and
   * again.
   */
  private Function<double[], Paths> echoing(int rx, int tx) {
    Echoes base = propagation.echoes(rx, seed, "base");
    Echoes terminal = propagation.echoes(tx, seed, "terminal");
    Echoes leakage = environment.leakageEchoes(settings.room().delaySpreadS());
    int elements = geometry.ms1().count();
    double gain = sideGain() * sideGain();
    Function<DoubleBuffer, Paths> solve =
        hz ->
            new Paths(
                new SurfacePath(
                    flawed(carrier),
                    carrier.ms2(),
                    ComplexMatrix.of(
                        rx * tx,
                        elements,
                        (k, m) -> base.at(k % rx, m, hz.get(k / rx)).times(gain)),
                    ComplexMatrix.of(tx, elements, (t, m) -> terminal.at(t, m, hz.get(t)))),
                ComplexMatrix.of(rx, tx, (r, t) -> leakage.at(r, t, hz.get(t))));
    Map<DoubleBuffer, Paths> known = new ConcurrentHashMap<>();
    return offsetsHz -> known.computeIfAbsent(DoubleBuffer.wrap(offsetsHz.clone()), solve);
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
        Arrays.stream(route)
            .mapToObj(u -> carrier.ms2().departure(Offset.of(geometry, u)))
            .toList();
    double energy = 0;
    for (int[] states : patterns.states()) {
      SurfacePath.Passage passage = sound.passage(states, Offset.of(geometry, 0));
      for (Patch departure : departures) {
        energy += sound.covered(passage, departure).energy();
      }
    }
    return energy / route.length / patterns.slots();
  }

  private double sideGain() {
    return Math.sqrt(TYPICAL_AMPLITUDE / Math.sqrt(geometry.ms1().count()));
  }
}
