package dev.mislab.results;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.math.Complex;
import dev.mislab.model.StateTable;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * What a fit found one of MS1's states to do.
 *
 * @param told its value in C, which is what the controller was told of it
 * @param std the standard deviation of the complex error of {@code value}
 */
public record LearntState(
    @JsonUnwrapped(prefix = "told_") Complex told, @JsonUnwrapped Complex value, double std) {
  static final String VALUES = "states";
  static final String TOLD = "states_nominal";

  /** The states that the patterns used, by rising phase. There are none without that term. */
  public static List<LearntState> in(List<FittedArray> arrays) {
    Optional<FittedArray> learnt = named(VALUES, arrays);
    Optional<FittedArray> told = named(TOLD, arrays);
    if (learnt.isEmpty() || told.isEmpty()) {
      return List.of();
    }
    return IntStream.range(0, told.get().values().columns())
        .mapToObj(
            k ->
                new LearntState(
                    told.get().values().get(0, k),
                    learnt.get().values().get(0, k),
                    learnt.get().std()[0][k]))
        .toList();
  }

  /** The state that was told as this value, if the fit saw it. */
  public static Optional<LearntState> find(List<LearntState> states, Complex told) {
    return states.stream().filter(state -> StateTable.same(state.told, told)).findFirst();
  }

  private static Optional<FittedArray> named(String name, List<FittedArray> arrays) {
    return arrays.stream().filter(array -> array.name().equals(name)).findFirst();
  }
}
