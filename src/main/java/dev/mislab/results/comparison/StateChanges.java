package dev.mislab.results.comparison;

import dev.mislab.math.Complex;
import dev.mislab.math.Decibels;
import dev.mislab.model.StateTable;
import dev.mislab.results.LearntState;
import dev.mislab.results.SavedResult;
import dev.mislab.results.Uncertain;
import dev.mislab.results.calibration.Change;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Compares what two results say of MS1's states, which they may have been told differently. */
final class StateChanges {
  private StateChanges() {}

  /**
   * One change for each state that both know of, under its number. Empty if that cannot be judged.
   */
  static List<Change> between(SavedResult a, SavedResult b) {
    List<Complex> toldA = told(a);
    List<Complex> toldB = told(b);
    // A bounce inside an element imitates wrong states, so only fits of one kind are comparable.
    boolean alike =
        a.model().isCoupled() == b.model().isCoupled()
            && (!a.model().isCoupled() || hasLearnt(a) == hasLearnt(b));
    boolean matched =
        toldA.size() == toldB.size()
            && ((isNumbered(a) && isNumbered(b))
                || IntStream.range(0, toldA.size())
                    .allMatch(k -> LearntState.same(toldA.get(k), toldB.get(k))));
    if (!(hasLearnt(a) || hasLearnt(b)) || !alike || !matched) {
      return List.of();
    }
    List<Integer> numbers = new ArrayList<>();
    List<Uncertain> before = new ArrayList<>();
    List<Uncertain> after = new ArrayList<>();
    for (int k = 0; k < toldA.size(); k++) {
      Optional<Uncertain> first = state(a, toldA.get(k));
      Optional<Uncertain> second = state(b, toldB.get(k));
      if (first.isPresent() && second.isPresent()) {
        numbers.add(k);
        before.add(first.get());
        after.add(second.get());
      }
    }
    return Change.ofStates(before, after).stream()
        .map(change -> change.numbered(numbers.get(change.element())))
        .toList();
  }

  static boolean hasLearnt(SavedResult result) {
    return !LearntState.in(result.arrays()).isEmpty();
  }

  /**
   * A result that learnt no states holds them to be as told, as closely as it predicts its check
   * patterns.
   */
  private static Optional<Uncertain> state(SavedResult result, Complex told) {
    Optional<Uncertain> state =
        hasLearnt(result)
            ? LearntState.find(LearntState.in(result.arrays()), told)
                .map(learnt -> ResultComparison.withSlack(learnt.value(), learnt.std()))
            : result
                .predictionError()
                .map(error -> new Uncertain(told, Math.sqrt(Decibels.toPowerRatio(error.db()))));
    return state.filter(known -> Double.isFinite(known.std()));
  }

  private static List<Complex> told(SavedResult result) {
    if (!isNumbered(result)) {
      return LearntState.in(result.arrays()).stream().map(LearntState::told).toList();
    }
    StateTable table = result.table().orElseThrow();
    return IntStream.range(0, table.states()).mapToObj(k -> table.response(0, k)).toList();
  }

  private static boolean isNumbered(SavedResult result) {
    return result.table().filter(table -> table.responses().rows() == 1).isPresent();
  }
}
