package dev.mislab.results.calibration;

import dev.mislab.base.Finding;
import dev.mislab.estimate.Estimate;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Measurement;
import dev.mislab.results.LearntState;
import dev.mislab.results.Uncertain;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * What one input showed of MS1. A fit leaves their scale and phases to be shared with G and H in
 * its own way, so those of different inputs cannot be averaged.
 *
 * @param source the name of that input
 * @param states empty if the input showed them to be as the controller was told
 * @param couplingInput the coupling on the side that the wave enters; empty if none showed
 * @param couplingOutput likewise, on the side that it leaves
 */
public record FixedLayerTerms(
    String source, List<LearntState> states, List<Tap> couplingInput, List<Tap> couplingOutput) {
  /** Empty if the fit has neither states nor coupling. */
  static Optional<FixedLayerTerms> of(String source, Estimate estimate) {
    FixedLayerTerms terms =
        new FixedLayerTerms(
            source,
            LearntState.in(estimate.arrays()).stream()
                .filter(state -> Double.isFinite(state.measured().std()))
                .toList(),
            face(estimate, "coupling_input"),
            face(estimate, "coupling_output"));
    return Optional.of(terms).filter(found -> found.count() > 0);
  }

  public boolean isCoupled() {
    return !couplingInput.isEmpty();
  }

  /** How many of the two terms there are. */
  int count() {
    return (states.isEmpty() ? 0 : 1) + (isCoupled() ? 1 : 0);
  }

  /** Whether both have learnt the same states, and disagree on them beyond their error bars. */
  public boolean statesDifferFrom(FixedLayerTerms other) {
    List<Uncertain> own = new ArrayList<>();
    List<Uncertain> theirs = new ArrayList<>();
    for (LearntState state : states) {
      LearntState.find(other.states, state.told())
          .ifPresent(
              same -> {
                own.add(state.measured());
                theirs.add(same.measured());
              });
    }
    // A bounce inside an element imitates wrong states, so a fit without coupling learns others.
    return isCoupled() == other.isCoupled()
        && Change.ofStates(own, theirs).stream().anyMatch(Change::significant);
  }

  /** What must be said when data that was fitted with this calibration shows MS1 otherwise. */
  List<Finding> review(String name, Measurement measurement, Estimate estimate) {
    Optional<FixedLayerTerms> found = of("", estimate);
    if (found.filter(this::statesDifferFrom).isPresent()) {
      return List.of(
          Finding.warning(
              "calibration_contradicted",
              "the data contradicts %s on MS1's states; the estimate uses those of the data, but calibrate again",
              name));
    }
    List<String> missing = new ArrayList<>();
    if (areToldIn(measurement) && found.filter(terms -> !terms.states.isEmpty()).isEmpty()) {
      missing.add(
          "that MS1's states are not as the controller is told (write them with mislab estimate "
              + source
              + " --states-out FILE, for states under [surface])");
    }
    if (isCoupled() && found.filter(FixedLayerTerms::isCoupled).isEmpty()) {
      String vary = measurement.patterns().isShared() ? ", with vary = true under [training]" : "";
      missing.add("that MS1's elements are coupled (measure more" + vary + ")");
    }
    return missing.isEmpty()
        ? List.of()
        : List.of(
            Finding.warning(
                "calibration_terms_unfitted",
                "%s shows %s. This data did not, so the estimate lacks that",
                name,
                String.join(", and ", missing)));
  }

  /** Whether C still holds the values that were found wrong, and not a table made from them. */
  private boolean areToldIn(Measurement measurement) {
    ComplexMatrix c = measurement.patterns().at(0);
    return IntStream.range(0, c.rows() * c.columns())
        .allMatch(
            i -> LearntState.find(states, c.get(i / c.columns(), i % c.columns())).isPresent());
  }

  private static List<Tap> face(Estimate estimate, String name) {
    return estimate.arrays().stream()
        .filter(array -> array.name().equals(name))
        .flatMap(
            array ->
                Tap.of(array, array.values().rows() / 2, array.values().columns() / 2).stream())
        .toList();
  }
}
