package dev.mislab.campaign.sim.scene;

import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;

/** The room's channels away from the carrier. It is safe to share by threads. */
final class Multipath {
  /** The room at one frequency for each transmit antenna. */
  record Response(SurfacePath surface, ComplexMatrix leakage) {}

  private final Echoes base;
  private final Echoes terminal;
  private final Echoes leakage;
  private final int rx;
  private final int elements;
  private final double cascadeGain;
  private final BiFunction<ComplexMatrix, ComplexMatrix, SurfacePath> paths;

  /** A radio asks for the same few tones again and again. */
  private final Map<List<Double>, Response> responses = new ConcurrentHashMap<>();

  /** {@code base} and {@code terminal} are antennas x elements, before {@code cascadeGain}. */
  Multipath(
      Echoes base,
      Echoes terminal,
      Echoes leakage,
      int rx,
      int elements,
      double cascadeGain,
      BiFunction<ComplexMatrix, ComplexMatrix, SurfacePath> paths) {
    this.paths = paths;
    this.base = base;
    this.terminal = terminal;
    this.leakage = leakage;
    this.rx = rx;
    this.elements = elements;
    this.cascadeGain = cascadeGain;
  }

  Response at(double[] offsetsHz) {
    return responses.computeIfAbsent(
        Arrays.stream(offsetsHz).boxed().toList(), unused -> compute(offsetsHz));
  }

  private Response compute(double[] offsetsHz) {
    int tx = offsetsHz.length;
    ComplexMatrix h = ComplexMatrix.of(tx, elements, (t, m) -> terminal.at(t, m, offsetsHz[t]));
    ComplexMatrix g =
        ComplexMatrix.of(
            rx * tx, elements, (k, m) -> base.at(k % rx, m, offsetsHz[k / rx]).times(cascadeGain));
    return new Response(
        paths.apply(g, h), ComplexMatrix.of(rx, tx, (r, t) -> leakage.at(r, t, offsetsHz[t])));
  }
}
