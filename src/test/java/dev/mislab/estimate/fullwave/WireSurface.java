package dev.mislab.estimate.fullwave;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.fullwave.NecDeck.Point;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.Geometry;
import dev.mislab.model.SurfaceKind;
import dev.mislab.testing.Ejml;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.CommonOps_ZDRM;

/**
 * A transmitarray whose fields come from the method of moments, with no code of the simulator or
 * the estimators. Each side of the ground plane has a grid of dipoles and distant antennas, and a
 * phase shifter joins the two dipoles of an element. MS2 is a grid of loaded dipoles over the
 * output side. A reflective surface has that side alone, and its shifters are the dipoles' loads.
 */
final class WireSurface {
  /** Each side has this many antennas. The first two are a pair, and the rest are far apart. */
  private static final int ANTENNAS = 4;

  private static final double MS1_HEIGHT = 0.25;
  private static final double MS2_HEIGHT = 0.36;

  private final Geometry geometry;
  private final boolean reflective;
  private final double pitch;
  private final int elements;

  // Scattering matrices. Their ports are the elements, then the antennas.
  private final ComplexMatrix input;
  private final ComplexMatrix bareOutput;
  private final List<ComplexMatrix> outputs = new ArrayList<>();

  WireSurface(Geometry geometry, SurfaceKind kind, double pitchWavelengths, long seed, Path folder)
      throws IOException {
    this.geometry = geometry;
    reflective = kind == SurfaceKind.REFLECTIVE;
    pitch = pitchWavelengths;
    elements = geometry.ms1().count();
    SplittableRandom random = Seeds.stream(seed, "wire surface");
    List<Point> inputPorts = side(random);
    List<Point> outputPorts = side(random);
    if (reflective) {
      outputPorts.addAll(inputPorts.subList(elements, inputPorts.size()));
    }
    ComplexMatrix bareOhms = inverse(new NecDeck(outputPorts).admittance(folder));
    bareOutput = scattering(bareOhms, bareOhms);
    ComplexMatrix inputOhms =
        reflective ? bareOhms : inverse(new NecDeck(inputPorts).admittance(folder));
    input = scattering(inputOhms, inputOhms);
    double[] reactances = random.doubles(geometry.ms2().count(), -140, 50).toArray();
    for (int u : geometry.allPositions()) {
      NecDeck deck = new NecDeck(outputPorts);
      for (int n = 0; n < reactances.length; n++) {
        deck.addScatterer(over(geometry.covered(u, n), MS2_HEIGHT), new Complex(3, reactances[n]));
      }
      outputs.add(scattering(inverse(deck.admittance(folder)), bareOhms));
    }
  }

  /** One pass through each element without MS2, between the given antennas of each side. */
  ComplexMatrix cascade(int[] antennas) {
    int count = antennas.length;
    return ComplexMatrix.of(
        count * count,
        elements,
        (k, m) ->
            bareOutput
                .get(elements + antennas[k % count], m)
                .times(input.get(m, transmitter(antennas[k / count]))));
  }

  /** The noiseless snapshots of S x M patterns at a position, as (tx rx) x S. */
  ComplexMatrix snapshots(int position, ComplexMatrix patterns, int[] antennas) {
    int count = antennas.length;
    ComplexMatrix output = outputs.get(position);
    ComplexMatrix outputFace = ComplexMatrix.of(elements, elements, output::get);
    ComplexMatrix toReceiver =
        ComplexMatrix.of(count, elements, (r, m) -> output.get(elements + antennas[r], m));
    ComplexMatrix slab = new ComplexMatrix(count * count, patterns.rows());
    for (int s = 0; s < patterns.rows(); s++) {
      ComplexMatrix c = patterns.selectRows(new int[] {s});
      // Seen from the output face, the shifters and the input face are a source with a reflection.
      ComplexMatrix source =
          ComplexMatrix.of(
              elements,
              count,
              (m, t) ->
                  c.get(0, m)
                      .times((reflective ? output : input).get(m, transmitter(antennas[t]))));
      ComplexMatrix reflection =
          ComplexMatrix.of(
              elements,
              elements,
              (m, n) ->
                  c.get(0, m)
                      .times(
                          reflective
                              ? new Complex(m == n ? 1 : 0, 0)
                              : input.get(m, n).times(c.get(0, n))));
      ComplexMatrix system =
          Products.plus(identity(elements), -1, Products.times(reflection, outputFace));
      ComplexMatrix y = Products.times(toReceiver, solve(system, source));
      for (int k = 0; k < count * count; k++) {
        slab.set(k, s, y.get(k % count, k / count));
      }
    }
    return slab;
  }

  private int transmitter(int antenna) {
    return elements + (reflective ? ANTENNAS : 0) + antenna;
  }

  private List<Point> side(SplittableRandom random) {
    List<Point> ports = new ArrayList<>();
    for (int m = 0; m < elements; m++) {
      ports.add(over(m, MS1_HEIGHT));
    }
    Point first = inTheRoom(random);
    ports.addAll(List.of(first, new Point(first.x() + 0.5, first.y(), first.z())));
    Stream.generate(() -> inTheRoom(random)).limit(ANTENNAS - 2).forEach(ports::add);
    return ports;
  }

  private static Point inTheRoom(SplittableRandom random) {
    return new Point(
        random.nextDouble(-16, 20), random.nextDouble(-16, 20), random.nextDouble(22, 28));
  }

  private Point over(int element, double height) {
    int row = element / geometry.ms1().columns();
    return new Point(pitch * (element % geometry.ms1().columns()), pitch * row, height);
  }

  /**
   * Gives each port a series reactance and a transformer that match it in the network {@code
   * tuned}. All elements have the same ones, chosen for a wave along the axis.
   */
  private ComplexMatrix scattering(ComplexMatrix ohms, ComplexMatrix tuned) {
    Complex sum = Complex.ZERO;
    for (int i = 0; i < elements * elements; i++) {
      sum = sum.plus(tuned.get(i / elements, i % elements));
    }
    Complex active = sum.times(1.0 / elements);
    IntFunction<Complex> own = port -> port < elements ? active : tuned.get(port, port);
    ComplexMatrix terminated =
        ComplexMatrix.of(
            ohms.rows(),
            ohms.rows(),
            (i, j) ->
                ohms.get(i, j)
                    .plus(i == j ? own.apply(i).conjugate() : Complex.ZERO)
                    .times(1 / Math.sqrt(own.apply(i).re() * own.apply(j).re())));
    return Products.plus(identity(ohms.rows()), -2, inverse(terminated));
  }

  private static ComplexMatrix identity(int size) {
    return ComplexMatrix.of(size, size, (i, j) -> i == j ? Complex.ONE : Complex.ZERO);
  }

  private static ComplexMatrix inverse(ComplexMatrix a) {
    return solve(a, identity(a.rows()));
  }

  private static ComplexMatrix solve(ComplexMatrix a, ComplexMatrix b) {
    ZMatrixRMaj x = new ZMatrixRMaj(b.rows(), b.columns());
    if (!CommonOps_ZDRM.solve(Ejml.dense(a), Ejml.dense(b), x)) {
      throw new AssertionError("the network is singular");
    }
    return ComplexMatrix.of(
        b.rows(), b.columns(), (i, j) -> new Complex(x.getReal(i, j), x.getImag(i, j)));
  }
}
