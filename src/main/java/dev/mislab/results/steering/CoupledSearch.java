package dev.mislab.results.steering;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.results.steering.PatternSearch.Choice;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Improves the patterns of a {@link PatternSearch} under coupling. A change of one element then
 * alters every path, so all single changes are worked out together, and the best are made at once.
 */
final class CoupledSearch {
  private static final int MOST_CLIMBS = 8;

  /** A climb costs the square of the elements, so a large surface gets fewer. */
  private static final int CLIMBED_ELEMENTS = 512;

  private static final int MOST_ROUNDS = 50;
  private static final int TURNS = 4;

  /** Smaller gains are within the error of summing the bounces. */
  private static final double WORTHWHILE = 1 + 1e-4;

  private final Channels channels;
  private final int states;
  private final ToDoubleFunction<ComplexMatrix> objective;

  CoupledSearch(Channels channels, int states, ToDoubleFunction<ComplexMatrix> objective) {
    this.channels = channels;
    this.states = states;
    this.objective = objective;
  }

  /**
   * The best pattern found at each place, from one for each. Only the most promising are climbed.
   */
  List<Choice> improve(List<Choice> linear) {
    List<Choice> starts =
        linear.stream()
            .flatMap(choice -> evaluate(choice.place(), turned(choice.states())).stream())
            .sorted(PatternSearch.BEST_FIRST)
            .toList();
    int climbs =
        Math.max(2, Math.min(MOST_CLIMBS, CLIMBED_ELEMENTS / starts.get(0).states().length));
    return PatternSearch.bestOfEachPlace(
        Stream.concat(starts.stream().limit(climbs).map(this::climb), starts.stream()));
  }

  /** Turning all phases alike changes nothing without coupling, but it turns every bounce. */
  private List<int[]> turned(int[] pattern) {
    int turns = Math.min(TURNS, states);
    return IntStream.range(0, turns)
        .mapToObj(
            turn ->
                Arrays.stream(pattern)
                    .map(state -> (state + turn * states / turns) % states)
                    .toArray())
        .toList();
  }

  private Choice climb(Choice start) {
    Choice best = start;
    for (int round = 0; round < MOST_ROUNDS; round++) {
      Optional<Choice> next = step(best);
      if (next.isEmpty()) {
        break;
      }
      best = next.get();
    }
    return best;
  }

  /** Tries the best single change, the best two together, the best four, and so on. */
  private Optional<Choice> step(Choice from) {
    List<Choice> gains =
        evaluate(from.place(), singleChanges(from.states())).stream()
            .filter(changed -> changed.value() > from.value() * WORTHWHILE)
            .sorted(PatternSearch.BEST_FIRST)
            .toList();
    List<int[]> combined = new ArrayList<>();
    int[] pattern = from.states().clone();
    int made = 0;
    for (Choice gain : gains) {
      int element = Arrays.mismatch(gain.states(), from.states());
      if (pattern[element] == from.states()[element]) {
        pattern[element] = gain.states()[element];
        if (Integer.bitCount(++made) == 1) {
          combined.add(pattern.clone());
        }
      }
    }
    return evaluate(from.place(), combined).stream()
        .filter(changed -> changed.value() > from.value())
        .min(PatternSearch.BEST_FIRST);
  }

  /**
   * Each element goes forward and back by half of the states, by a quarter, and so on down to one.
   */
  private List<int[]> singleChanges(int[] pattern) {
    int[] offsets =
        IntStream.iterate(states / 2, step -> step > 0, step -> step / 2)
            .flatMap(step -> IntStream.of(step, states - step))
            .distinct()
            .toArray();
    List<int[]> changes = new ArrayList<>();
    for (int m = 0; m < pattern.length; m++) {
      for (int offset : offsets) {
        int[] changed = pattern.clone();
        changed[m] = (pattern[m] + offset) % states;
        changes.add(changed);
      }
    }
    return changes;
  }

  /** A pattern under which the fitted bounces run away is worth nothing. */
  private List<Choice> evaluate(int place, List<int[]> patterns) {
    double[] values = channels.at(place, patterns).stream().mapToDouble(objective).toArray();
    return IntStream.range(0, values.length)
        .mapToObj(
            i -> new Choice(place, patterns.get(i), Double.isFinite(values[i]) ? values[i] : 0))
        .toList();
  }
}
