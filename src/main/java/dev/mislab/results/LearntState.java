package dev.mislab.results;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.math.Complex;
import dev.mislab.model.StateTable;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * What a fit found one of MS1's states to do.
 *
 * @param told its value in C, which is what the controller was told of it
 */
public record LearntState(
    @JsonUnwrapped(prefix = "told_") Complex told, @JsonUnwrapped Uncertain measured) {
  static final String VALUES = "states";
  static final String TOLD = "states_nominal";

  /** The states that the patterns used, by rising phase. There are none without that term. */
  public static List<LearntState> in(List<FittedArray> arrays) {
    Map<String, FittedArray> named =
        arrays.stream().collect(Collectors.toMap(FittedArray::name, array -> array));
    FittedArray learnt = named.get(VALUES);
    FittedArray told = named.get(TOLD);
    return learnt == null || told == null
        ? List.of()
        : IntStream.range(0, told.values().columns())
            .mapToObj(
                k ->
                    new LearntState(
                        told.values().get(0, k),
                        Uncertain.measured(learnt.values().get(0, k), learnt.std()[0][k])))
            .toList();
  }

  /** The state that was told as this value, if the fit saw it. */
  public static Optional<LearntState> find(List<LearntState> states, Complex told) {
    return states.stream().filter(state -> StateTable.same(state.told, told)).findFirst();
  }
}
