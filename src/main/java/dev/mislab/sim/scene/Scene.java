package dev.mislab.sim.scene;

import dev.mislab.base.Seeds;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Tensor;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** One room with its surface. It is a pure function of its seed, and safe to share by threads. */
public final class Scene {
  private static final double LIGHT_M_PER_S = 299_792_458;

  /** The size of an entry of Y, as on a real bench. */
  private static final double TYPICAL_AMPLITUDE = 1e-4;

  private final Geometry geometry;
  private final PatternSet patterns;
  private final int[] route;
  private final Truth truth;
  private final SurfacePath path;
  private final FixedLayer ms1;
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
    ms2 = new MovableLayer(settings.layers, geometry, seed);
    truth = truthOf(propagation.draw(rx, seed, "base"), propagation.draw(tx, seed, "terminal"));
    path = new SurfacePath(truth.cascade());

    double pitchWavelengths = propagation.pitchM() / propagation.wavelengthM();
    FixedLayer sound =
        FixedLayer.sound(settings.layers, geometry.ms1(), patterns.table(), pitchWavelengths);
    double surfacePower = meanPower(sound);
    noiseVariance = surfacePower / Decibels.toPowerRatio(settings.snrDb());

    int[] order =
        IntStream.concat(Arrays.stream(route), Arrays.stream(geometry.allPositions()))
            .distinct()
            .toArray();
    ms1 = sound.with(settings.mistakes);
    carriage = new Carriage(geometry, settings.mistakes, order);
    environment = new Environment(settings, rx, tx, order, surfacePower, seed);
    double spreadS = settings.room.delaySpreadS();
    int elements = geometry.ms1().count();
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
                    TYPICAL_AMPLITUDE / Math.sqrt(elements)));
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
    Propagation propagation =
        new Propagation(settings.room, geometry.ms1(), pitchMm / 1000, LIGHT_M_PER_S / carrierHz);
    return new Scene(settings, geometry, propagation, rx, tx, patterns, route, seed);
  }

  /**
   * The noiseless rx x tx channel. The offsets, in elements from position 0, are where the stage's
   * settings put MS2; mistakes in those settings are applied here.
   */
  public ComplexMatrix channel(double rowOffset, double columnOffset, int[] states) {
    Offset believed = new Offset(rowOffset, columnOffset);
    ComplexMatrix surface = through(path, believed, states);
    return environment.receive(surface, 0, believed.nearestPosition(geometry), states);
  }

  /** The same with column t at {@code offsetsHz[t]} above the carrier, unless {@link #isFlat}. */
  public ComplexMatrix channel(
      double rowOffset, double columnOffset, int[] states, double[] offsetsHz) {
    Multipath.Response room = multipath.orElseThrow().at(offsetsHz);
    Offset believed = new Offset(rowOffset, columnOffset);
    return environment.receive(
        through(room.surface(), believed, states),
        room.leakage(),
        0,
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
    int[] positions = Arrays.stream(route).sorted().toArray();
    Tensor y = new Tensor(truth.g().rows(), truth.h().columns(), patterns.slots(), route.length);
    Complex[][] responses = responses(ms1);
    ComplexMatrix uncovered = path.uncovered(responses);
    for (int slab = 0; slab < positions.length; slab++) {
      int position = positions[slab];
      Complex[] departure = ms2.departure(carriage.real(Offset.of(geometry, position)));
      ComplexMatrix surface = path.covered(uncovered, responses, departure);
      for (int s = 0; s < patterns.slots(); s++) {
        y.setSnapshot(s, slab, environment.receive(surface, s, position, patterns.states()[s]));
      }
      addNoise(y.slab(slab), Seeds.stream(noiseSeed, "noise", position));
    }
    int[] visitOrder = Arrays.stream(route).map(u -> Arrays.binarySearch(positions, u)).toArray();
    return new Measurement(
        geometry, y, patterns.matrix(), positions, visitOrder, OptionalDouble.of(noiseVariance));
  }

  private ComplexMatrix through(SurfacePath paths, Offset believed, int[] states) {
    Complex[][] response = {ms1.response(states)};
    Complex[] departure = ms2.departure(carriage.real(believed));
    return paths.covered(paths.uncovered(response), response, departure);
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

  private Complex[][] responses(FixedLayer layer) {
    return Arrays.stream(patterns.states()).map(layer::response).toArray(Complex[][]::new);
  }

  private double meanPower(FixedLayer layer) {
    Complex[][] responses = responses(layer);
    ComplexMatrix uncovered = path.uncovered(responses);
    double energy = 0;
    for (int position : route) {
      Complex[] departure = ms2.departure(Offset.of(geometry, position));
      energy += path.covered(uncovered, responses, departure).energy();
    }
    return energy / route.length / uncovered.rows() / uncovered.columns();
  }

  private Truth truthOf(ComplexMatrix base, ComplexMatrix terminal) {
    int elements = geometry.ms1().count();
    int rx = base.rows();
    double gain = Math.sqrt(TYPICAL_AMPLITUDE / Math.sqrt(elements));
    ComplexMatrix g = ComplexMatrix.of(rx, elements, (r, m) -> base.get(r, m).times(gain));
    ComplexMatrix h =
        ComplexMatrix.of(elements, terminal.rows(), (m, t) -> terminal.get(t, m).times(gain));
    ComplexMatrix cascade =
        ComplexMatrix.of(
            rx * h.columns(), elements, (k, m) -> g.get(k % rx, m).times(h.get(m, k / rx)));
    ComplexMatrix d = new ComplexMatrix(geometry.positions().count(), elements);
    for (int u = 0; u < d.rows(); u++) {
      Complex[] departure = ms2.departure(Offset.of(geometry, u));
      for (int m = 0; m < elements; m++) {
        d.set(u, m, Complex.ONE.plus(departure[m]));
      }
    }
    return new Truth(g, h, d, cascade, ms2.theta());
  }
}
