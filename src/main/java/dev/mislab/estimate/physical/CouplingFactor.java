package dev.mislab.estimate.physical;

import dev.mislab.estimate.joint.Factor;
import dev.mislab.estimate.joint.Reflections;
import dev.mislab.estimate.joint.Stencil;
import dev.mislab.estimate.joint.Waves;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.GridSize;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.IntUnaryOperator;

/**
 * Coupling between the elements of MS1, by their offset.
 *
 * @param values the taps of the input face A, then those of the output face B
 */
record CouplingFactor(GridSize grid, List<Complex> values) implements Factor {
  /** Elements couple up to this many rows and columns away. */
  static final int REACH = 2;

  static final int TAPS = (2 * REACH + 1) * (2 * REACH + 1);

  @Override
  public Factor withValues(List<Complex> others) {
    return new CouplingFactor(grid, others);
  }

  @Override
  public Optional<Reflections> reflections() {
    return Optional.of(
        new Reflections(
            new Stencil(grid, REACH, values.subList(0, TAPS)),
            new Stencil(grid, REACH, values.subList(TAPS, 2 * TAPS))));
  }

  @Override
  public List<Derivative> derivatives(Waves waves) {
    List<ComplexMatrix> atInputFace = waves.forward().returned();
    List<ComplexMatrix> atOutputFace = waves.backward().returned();
    List<Derivative> derivatives = new ArrayList<>();
    for (int tap = 0; tap < TAPS; tap++) {
      int offset = tap;
      IntUnaryOperator partner = m -> Stencil.neighbour(grid, REACH, m, offset);
      derivatives.add(
          new Derivative(tap, waves.linked(waves.backward().transmitted(), atInputFace, partner)));
      derivatives.add(
          new Derivative(
              TAPS + tap, waves.linked(atOutputFace, waves.forward().transmitted(), partner)));
    }
    return derivatives;
  }
}
