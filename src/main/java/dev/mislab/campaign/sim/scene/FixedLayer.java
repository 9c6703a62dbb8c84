package dev.mislab.campaign.sim.scene;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.GridSize;
import dev.mislab.model.StateTable;
import java.util.Arrays;
import java.util.Optional;

/**
 * MS1: what each element does to the wave for a pattern of states.
 *
 * @param table what the states really do
 * @param network present if waves bounce between the elements
 * @param coupling the share of each of its four neighbours' responses that an element takes on
 * @param dead elements that pass nothing
 * @param stuck elements that stay in state 0
 */
record FixedLayer(
    GridSize size,
    StateTable table,
    Optional<Multiport> network,
    Complex coupling,
    int[] dead,
    int[] stuck) {
  /** A layer whose elements all work, and which a wave passes once. */
  static FixedLayer sound(
      LayerSettings settings, GridSize size, StateTable table, double pitchWavelengths) {
    // Coupling is delayed by the path from one element to the next.
    Complex coupling =
        Complex.polar(
            LayerSettings.amplitude(settings.couplingDb()), -2 * Math.PI * pitchWavelengths);
    return new FixedLayer(size, table, Optional.empty(), coupling, new int[0], new int[0]);
  }

  FixedLayer with(Optional<Multiport> faces, Mistakes mistakes) {
    return new FixedLayer(
        size, table, faces, coupling, mistakes.deadElements(), mistakes.stuckElements());
  }

  /** With more scattering in front of the output face. */
  FixedLayer plus(ComplexMatrix scattering) {
    return new FixedLayer(
        size, table, network.map(faces -> faces.plus(scattering)), coupling, dead, stuck);
  }

  /** The waves that leave the elements, for those that arrive; one row for each source. */
  ComplexMatrix transmit(int[] states, ComplexMatrix arriving, Patch reflection) {
    Complex[] response = response(states);
    ComplexMatrix shifters = ComplexMatrix.of(1, response.length, (row, m) -> response[m]);
    ComplexMatrix firstPass = Products.khatriRao(arriving, shifters);
    return network.map(faces -> faces.solve(firstPass, shifters, reflection)).orElse(firstPass);
  }

  private Complex[] response(int[] states) {
    Complex[] own = new Complex[size.count()];
    Arrays.setAll(own, m -> table.response(m, states[m]));
    for (int m : stuck) {
      own[m] = table.response(m, 0);
    }
    zeroDeadElements(own);
    if (coupling.power() == 0) {
      return own;
    }
    Complex[] coupled = new Complex[own.length];
    Arrays.setAll(coupled, m -> own[m].plus(coupling.times(sumOfNeighbours(own, m))));
    zeroDeadElements(coupled);
    return coupled;
  }

  private void zeroDeadElements(Complex[] response) {
    for (int m : dead) {
      response[m] = Complex.ZERO;
    }
  }

  private Complex sumOfNeighbours(Complex[] own, int m) {
    int across = size.columns();
    Complex left = m % across > 0 ? own[m - 1] : Complex.ZERO;
    Complex right = m % across < across - 1 ? own[m + 1] : Complex.ZERO;
    Complex above = m >= across ? own[m - across] : Complex.ZERO;
    Complex below = m + across < own.length ? own[m + across] : Complex.ZERO;
    return left.plus(right).plus(above).plus(below);
  }
}
