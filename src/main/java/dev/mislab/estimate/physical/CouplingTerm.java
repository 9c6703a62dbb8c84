package dev.mislab.estimate.physical;

import dev.mislab.estimate.joint.Batch;
import dev.mislab.estimate.joint.Covariance;
import dev.mislab.estimate.joint.Factor;
import dev.mislab.estimate.joint.JointFit;
import dev.mislab.estimate.joint.LevenbergMarquardt;
import dev.mislab.estimate.joint.Stencil;
import dev.mislab.estimate.joint.SurfaceModel;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.GridSize;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** Waves bounce between the elements of MS1, which makes Y nonlinear in the patterns. */
final class CouplingTerm implements JointTerm {
  static final String INPUT_FACE = "coupling_input";
  static final String OUTPUT_FACE = "coupling_output";

  private static final int WIDTH = 2 * CouplingFactor.REACH + 1;

  /** The search for a start uses at most this many antennas a side. */
  private static final int SEARCH_ANTENNAS = 2;

  private static final int SEARCH_STEPS = 30;

  /** A second start is not tried once the first has left this part of the linear fit's error. */
  private static final double GOOD_ENOUGH = 0.05;

  /** Pairs of steps from an element, as taps of its 3 x 3 neighbourhood, whose centre is 4. */
  private static final int[][] PATHS = {
    {4, 4}, {5, 3}, {7, 1}, {5, 5}, {7, 7}, {5, 7}, {5, 4}, {7, 4}
  };

  @Override
  public String key() {
    return "coupling";
  }

  @Override
  public boolean isIn(JointFit fit) {
    return fit.surface().factor(CouplingFactor.class).isPresent();
  }

  /** A wave that bounces once passes three phase shifters, so it follows their product. */
  @Override
  public boolean isSuspected(Sample sample, JointFit fit) {
    ResidualScreen screen = new ResidualScreen(sample, fit);
    GridSize grid = sample.ms1();
    for (int[] path : PATHS) {
      int[] second =
          IntStream.range(0, grid.count())
              .map(m -> Stencil.neighbour(grid, 1, m, path[0]))
              .toArray();
      int[] third =
          Arrays.stream(second)
              .map(k -> k < 0 ? k : Stencil.neighbour(grid, 1, k, path[1]))
              .toArray();
      if (screen.shows(
          (c, m, i) ->
              third[m] < 0
                  ? Complex.ZERO
                  : c.get(m, i).times(c.get(second[m], i)).times(c.get(third[m], i)))) {
        return true;
      }
    }
    return false;
  }

  /** The fit has local minima, so two starts are tried on a small part of the data first. */
  @Override
  public JointFit added(Sample sample, JointFit fit) {
    SurfaceModel linear = fit.surface();
    AntennaSubset antennas = AntennaSubset.strongest(linear, SEARCH_ANTENNAS);
    List<Batch> few =
        antennas.of(Sample.spread(sample.training(), Sample.fewestSnapshots(sample.data())));
    LevenbergMarquardt solver = new LevenbergMarquardt(few, fit.nuisance(), sample.onStep());
    SurfaceModel start =
        CouplingStart.fromResidual(linear, sample.ms1(), sample.training(), fit.nuisance());
    LevenbergMarquardt.Result best = solver.fitRoughly(antennas.of(start), SEARCH_STEPS);
    if (!(best.cost() < GOOD_ENOUGH * best.costs().get(0))) {
      LevenbergMarquardt.Result other =
          solver.fitRoughly(
              antennas.of(CouplingStart.planeWave(linear, sample.ms1())), SEARCH_STEPS);
      best = other.cost() < best.cost() ? other : best;
    }
    return sample.fit(fit.with(antennas.extended(best.model())));
  }

  @Override
  public JointFit removed(Sample sample, JointFit fit) {
    return fit.with(fit.surface().without(CouplingFactor.class));
  }

  @Override
  public List<FittedArray> arrays(JointFit fit, List<Batch> batches, Covariance covariance) {
    CouplingFactor factor = fit.surface().factor(CouplingFactor.class).orElseThrow();
    double[] variances = covariance.of(factor);
    int taps = CouplingFactor.TAPS;
    return List.of(
        FittedArray.of(
            INPUT_FACE, WIDTH, factor.values().subList(0, taps), Arrays.copyOf(variances, taps)),
        FittedArray.of(
            OUTPUT_FACE,
            WIDTH,
            factor.values().subList(taps, 2 * taps),
            Arrays.copyOfRange(variances, taps, 2 * taps)));
  }

  @Override
  public Optional<Factor> restored(GridSize ms1, Map<String, ComplexMatrix> arrays) {
    if (!arrays.containsKey(INPUT_FACE) && !arrays.containsKey(OUTPUT_FACE)) {
      return Optional.empty();
    }
    List<Complex> taps = new ArrayList<>();
    for (String name : List.of(INPUT_FACE, OUTPUT_FACE)) {
      ComplexMatrix face =
          StoredModel.require(
              name, arrays.getOrDefault(name, new ComplexMatrix(0, 0)), WIDTH, WIDTH);
      IntStream.range(0, CouplingFactor.TAPS)
          .forEach(tap -> taps.add(face.get(tap / WIDTH, tap % WIDTH)));
    }
    return Optional.of(new CouplingFactor(ms1, taps));
  }
}
