package dev.mislab.estimate.joint;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The waves inside the surface for one batch. By reciprocity, a change at some place alters Y by
 * the wave that the transmitter sends there, times the wave that the receiver would send there.
 */
public final class Waves {
  /** The waves from the antennas of one side: an M x n matrix for each antenna. */
  public static final class Side {
    private final ComplexMatrix c;
    private final Optional<Reflections> reflections;
    private final List<ComplexMatrix> incident;
    private final List<ComplexMatrix> transmitted;
    private @Nullable List<ComplexMatrix> reflected;

    private Side(
        ComplexMatrix channel,
        ComplexMatrix c,
        Optional<Reflections> reflections,
        double negligible) {
      this.c = c;
      this.reflections = reflections;
      incident = new ArrayList<>();
      for (int antenna = 0; antenna < channel.rows(); antenna++) {
        ComplexMatrix source = new ComplexMatrix(c.rows(), c.columns());
        for (int m = 0; m < c.rows(); m++) {
          Arrays.fill(source.re(m), channel.re(antenna)[m]);
          Arrays.fill(source.im(m), channel.im(antenna)[m]);
        }
        incident.add(
            reflections.map(faces -> faces.incident(c, source, negligible)).orElse(source));
      }
      transmitted = shifted(incident);
    }

    /** Past the phase shifters, on the way to the far face. */
    public List<ComplexMatrix> transmitted() {
      return transmitted;
    }

    /** Sent back by the far face, and past the phase shifters again. */
    public List<ComplexMatrix> returned() {
      return shifted(reflected());
    }

    private List<ComplexMatrix> reflected() {
      if (reflected == null) {
        reflected = transmitted.stream().map(reflections.orElseThrow().far()::times).toList();
      }
      return reflected;
    }

    private List<ComplexMatrix> shifted(List<ComplexMatrix> waves) {
      return waves.stream().map(wave -> Products.elementwise(c, wave)).toList();
    }
  }

  /** Bounces are summed down to this part of the energy; derivatives need less accuracy. */
  private static final double NEGLIGIBLE_IN_PATH = 1e-7;

  private static final double NEGLIGIBLE_IN_DERIVATIVES = 1e-4;

  private final SurfaceModel model;
  private final int slab;
  private final ComplexMatrix patterns;
  private final ComplexMatrix applied;
  private final Complex[] gains;
  private final ComplexMatrix outputChannel;
  private final Side forward;
  private @Nullable Side backward;

  /** {@code patterns} is M x n. */
  Waves(SurfaceModel model, int slab, ComplexMatrix patterns) {
    this.model = model;
    this.slab = slab;
    this.patterns = patterns;
    applied = model.applied(patterns);
    gains = model.gains(slab, null);
    ComplexMatrix g = model.g();
    outputChannel = ComplexMatrix.of(g.rows(), g.columns(), (r, m) -> g.get(r, m).times(gains[m]));
    forward = new Side(model.ht(), applied, model.reflections(), NEGLIGIBLE_IN_PATH);
  }

  public int slab() {
    return slab;
  }

  /** M x n, as the controller knows them. */
  public ComplexMatrix patterns() {
    return patterns;
  }

  /** From the transmit antennas. */
  public Side forward() {
    return forward;
  }

  /** From the receive antennas. */
  public Side backward() {
    if (backward == null) {
      backward =
          new Side(
              outputChannel,
              applied,
              model.reflections().map(Reflections::reversed),
              NEGLIGIBLE_IN_DERIVATIVES);
    }
    return backward;
  }

  /** The surface's path, (tx rx) x n. */
  public ComplexMatrix path() {
    return radiated(outputChannel);
  }

  /** The gain that every other factor gives each element at this position. */
  public Complex[] gainsWithout(Factor factor) {
    return model.gains(slab, factor);
  }

  /** The path if the elements had these gains in place of their own. */
  public ComplexMatrix pathWithGains(Complex[] other) {
    ComplexMatrix g = model.g();
    return radiated(ComplexMatrix.of(g.rows(), g.columns(), (r, m) -> g.get(r, m).times(other[m])));
  }

  /** The path through one element alone, given its gain. */
  public ComplexMatrix pathThrough(int element, Complex gain) {
    int rx = outputChannel.rows();
    ComplexMatrix path = zeros();
    for (int p = 0; p < path.rows(); p++) {
      Complex weight = model.g().get(p % rx, element).times(gain);
      Products.addRow(path, p, weight, forward.transmitted.get(p / rx), element);
    }
    return path;
  }

  /** The change of the path for a small M x n change of what the elements do. */
  public ComplexMatrix forChangeOfStates(ComplexMatrix change) {
    ComplexMatrix sum = passage(backward().incident, change, forward.incident);
    return model.reflections().isEmpty()
        ? sum
        : Products.plus(sum, 1, passage(backward().reflected(), change, forward.reflected()));
  }

  /**
   * The sum over elements m of the receiver's wave at m times the transmitter's at {@code
   * partner(m)}, which is -1 where there is none.
   */
  public ComplexMatrix linked(
      List<ComplexMatrix> fromRx, List<ComplexMatrix> fromTx, IntUnaryOperator partner) {
    int rx = fromRx.size();
    ComplexMatrix sum = zeros();
    for (int m = 0; m < gains.length; m++) {
      int other = partner.applyAsInt(m);
      for (int p = 0; p < sum.rows() && other >= 0; p++) {
        Products.addRowProduct(sum, p, fromRx.get(p % rx), m, fromTx.get(p / rx), other);
      }
    }
    return sum;
  }

  /** What leaves each element towards G: the derivative of the path by G. */
  List<ComplexMatrix> leaving() {
    List<ComplexMatrix> leaving = new ArrayList<>();
    for (ComplexMatrix wave : forward.transmitted) {
      ComplexMatrix scaled = new ComplexMatrix(wave.rows(), wave.columns());
      for (int m = 0; m < gains.length; m++) {
        Products.addRow(scaled, m, gains[m], wave, m);
      }
      leaving.add(scaled);
    }
    return leaving;
  }

  private ComplexMatrix passage(
      List<ComplexMatrix> fromRx, ComplexMatrix change, List<ComplexMatrix> fromTx) {
    return linked(
        fromRx, fromTx.stream().map(wave -> Products.elementwise(change, wave)).toList(), m -> m);
  }

  private ComplexMatrix radiated(ComplexMatrix channel) {
    int rx = channel.rows();
    ComplexMatrix path = zeros();
    for (int t = 0; t < forward.transmitted.size(); t++) {
      ComplexMatrix received = Products.times(channel, forward.transmitted.get(t));
      for (int r = 0; r < rx; r++) {
        Products.addRow(path, t * rx + r, Complex.ONE, received, r);
      }
    }
    return path;
  }

  private ComplexMatrix zeros() {
    return new ComplexMatrix(outputChannel.rows() * model.ht().rows(), patterns.columns());
  }
}
