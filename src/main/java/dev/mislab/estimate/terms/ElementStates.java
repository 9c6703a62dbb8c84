package dev.mislab.estimate.terms;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Numbering;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.ScalarFit;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.model.Variances;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.GridSize;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Some elements have states of their own, as when a control bit is dead.
 *
 * @param gains M x 16: what multiplies a nominal value whose phase is nearest to k sixteenths of a
 *     turn. It is exactly 1 for a sound element, and for a state that was not used
 */
public record ElementStates(ComplexMatrix gains) implements Flaw {
  public static final String FINDING_CODE = "element_states";
  static final String KEY = "element_states";
  static final int SECTORS = 16;
  static final ElementStates ABSENT = none(0);

  /** An element with less than this many noise variances may be dead, which is another fault. */
  private static final double LEAST_SIGNAL = 30;

  /**
   * States whose distances from the others are within this ratio are equally likely to be right.
   */
  private static final double TIE = 1.25;

  public static ElementStates none(int elements) {
    return new ElementStates(ComplexMatrix.ones(elements, SECTORS));
  }

  static int[][] sectors(ComplexMatrix patterns) {
    int[][] sectors = new int[patterns.rows()][patterns.columns()];
    for (int s = 0; s < sectors.length; s++) {
      for (int m = 0; m < sectors[s].length; m++) {
        double turns = patterns.get(s, m).phaseRad() / (2 * Math.PI);
        sectors[s][m] = Math.floorMod(Math.round(turns * SECTORS), SECTORS);
      }
    }
    return sectors;
  }

  @Override
  public String key() {
    return KEY;
  }

  /**
   * Two states can only differ by a scale and an offset, which the cascade and the leakage hold.
   */
  @Override
  public List<Suspect> suspects(ResidualMap map) {
    double noise = map.fit.variance();
    List<FTest> tests = map.stateTests();
    return IntStream.range(0, gains.rows())
        .filter(m -> tests.get(m).unknowns() > 1 && tests.get(m).exceeds(1))
        .filter(
            m ->
                Arrays.stream(map.byState[m]).mapToDouble(ScalarFit::energy).sum()
                    > LEAST_SIGNAL * noise)
        .mapToObj(m -> new Suspect(with(m, map.byState[m]), tests.get(m)))
        .toList();
  }

  /** The first of the states that agree best with the others is taken to be right. */
  private ElementStates with(int m, ScalarFit[] changes) {
    int[] used = IntStream.range(0, SECTORS).filter(k -> changes[k].energy() > 0).toArray();
    List<Complex> own =
        Arrays.stream(used).mapToObj(k -> gains.get(m, k).times(changes[k].asGain())).toList();
    ToDoubleFunction<Complex> distance =
        one ->
            own.stream().mapToDouble(other -> other.minus(one).magnitude()).sum() / one.magnitude();
    double least = own.stream().mapToDouble(distance).min().orElseThrow();
    Complex right =
        own.stream()
            .filter(one -> distance.applyAsDouble(one) <= TIE * least)
            .findFirst()
            .orElse(Complex.ONE);
    ComplexMatrix next = gains.copy();
    for (int i = 0; i < used.length; i++) {
      next.set(m, used[i], own.get(i).equals(right) ? Complex.ONE : own.get(i).dividedBy(right));
    }
    return new ElementStates(next);
  }

  @Override
  public ComplexMatrix latched(ComplexMatrix patterns) {
    int[][] sectors = sectors(patterns);
    return patterns.map((s, m, value) -> value.times(gains.get(m, sectors[s][m])));
  }

  /** Any of its states may be the right one. */
  @Override
  public double doubt(int element) {
    double[] errors = errors(element);
    return Arrays.stream(errors).sum() / (errors.length + 1);
  }

  private double[] errors(int element) {
    return gains.row(element).stream()
        .mapToDouble(gain -> gain.minus(Complex.ONE).power())
        .filter(error -> error > 0)
        .toArray();
  }

  @Override
  public double count(Observations data, Layer layer) {
    return IntStream.range(0, gains.rows()).map(m -> errors(m).length).sum();
  }

  @Override
  public List<FittedArray> arrays(Fit fit, Variances variances) {
    return List.of(FittedArray.exact(KEY, gains));
  }

  @Override
  public List<Finding> findings(Fit fit) {
    List<Integer> odd = IntStream.range(0, gains.rows()).filter(m -> doubt(m) > 0).boxed().toList();
    double worst = odd.stream().flatMapToDouble(m -> Arrays.stream(errors(m))).max().orElse(0);
    String message =
        Text.format(
            "the states of %s differ from those of the other elements, by up to %.0f%% of their amplitude; look for a dead control line or diode."
                + " They have been fitted, but the data cannot tell which of them is right, so the cascade has wide error bars there",
            Numbering.list("MS1 element", odd), 100 * Math.sqrt(worst));
    return odd.isEmpty() ? List.of() : List.of(Finding.warning(FINDING_CODE, message));
  }

  @Override
  public List<String> storedArrays() {
    return List.of(KEY);
  }

  @Override
  public Term restored(Model model, GridSize ms1, int slab, Map<String, ComplexMatrix> arrays) {
    return new ElementStates(FittedArray.stored(arrays, KEY, ms1.count(), SECTORS));
  }
}
