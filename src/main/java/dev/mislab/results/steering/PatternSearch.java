package dev.mislab.results.steering;

import dev.mislab.base.Seeds;
import dev.mislab.math.ComplexMatrix;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds a good position and pattern over the states that MS1 really has. A climb works out every
 * change of a single element, and makes the best of them at once. MS2 covers few elements, so the
 * best patterns of one position start all the others. Coupling makes each climb dear, so it only
 * refines what was found without it.
 */
final class PatternSearch {
  /** A place, its pattern, and the objective's value there. */
  record Choice(int place, int[] states, double value) {}

  private record Switch(int element, int state, double value) {}

  private static final int RANDOM_STARTS = 32;
  private static final int CARRIED = 4;
  private static final int MOST_ROUNDS = 50;
  private static final int MOST_REFINED = 8;
  private static final int TURNS = 4;

  /** A band is searched at so many frequencies, and the best patterns are refined at all. */
  private static final int SEARCHED_FREQUENCIES = 32;

  /** With coupling, they are then refined at so many. */
  private static final int COUPLED_FREQUENCIES = 12;

  /** A coupled climb costs the square of the elements, so a large surface gets fewer. */
  private static final int CLIMBED_ELEMENTS = 512;

  private static final double WORTHWHILE = 1 + 1e-6;

  /** Smaller gains are within the error of summing the bounces. */
  private static final double WORTHWHILE_COUPLED = 1 + 1e-4;

  private static final Comparator<Choice> BEST_FIRST = Comparator.comparingDouble(c -> -c.value());

  private final Channels channels;
  private final ToDoubleFunction<ComplexMatrix> objective;
  private final int states;
  private final int[] offsets;
  private final SplittableRandom random = Seeds.stream(1, "steering");

  private PatternSearch(Channels channels, ToDoubleFunction<ComplexMatrix> objective) {
    this.channels = channels;
    this.objective = objective;
    states = channels.told().states();
    // An element goes forward and back by half of the states, by a quarter, and so on down to one.
    offsets =
        IntStream.iterate(states / 2, step -> step > 0, step -> step / 2)
            .flatMap(step -> IntStream.of(step, states - step))
            .distinct()
            .toArray();
  }

  /** The best pattern found at each place, the best of all first. */
  static List<Choice> best(Channels channels, ToDoubleFunction<ComplexMatrix> objective) {
    Channels some = channels.thinned(SEARCHED_FREQUENCIES);
    PatternSearch rough = new PatternSearch(some.withoutCoupling(), objective);
    Choice first = rough.everywhere(rough.fromRandomStarts(0)).get(0);
    List<Choice> starts = new ArrayList<>(rough.fromRandomStarts(first.place()));
    starts.add(first);
    List<Choice> found = rough.everywhere(starts);
    if (some.frequencies() < channels.frequencies()) {
      found = new PatternSearch(channels.withoutCoupling(), objective).refine(found);
    }
    return channels.isCoupled()
        ? new PatternSearch(channels.thinned(COUPLED_FREQUENCIES), objective).refine(found)
        : found;
  }

  /** One choice for each place, the best of all first. */
  private static List<Choice> bestOfEachPlace(Stream<Choice> choices) {
    Map<Integer, Choice> best = new LinkedHashMap<>();
    choices.sorted(BEST_FIRST).forEachOrdered(choice -> best.putIfAbsent(choice.place(), choice));
    return List.copyOf(best.values());
  }

  private List<Choice> fromRandomStarts(int place) {
    return IntStream.range(0, RANDOM_STARTS)
        .mapToObj(start -> climb(place, random.ints(channels.elements(), 0, states).toArray()))
        .sorted(BEST_FIRST)
        .limit(CARRIED)
        .toList();
  }

  private List<Choice> everywhere(List<Choice> starts) {
    return bestOfEachPlace(
        IntStream.range(0, channels.places())
            .boxed()
            .flatMap(
                to ->
                    starts.stream()
                        .map(start -> climb(to, channels.carried(start.states, start.place, to)))));
  }

  /** Only the most promising are climbed. */
  private List<Choice> refine(List<Choice> linear) {
    List<Choice> starts =
        linear.stream()
            .flatMap(choice -> evaluate(choice.place, turned(choice.states)).stream())
            .sorted(BEST_FIRST)
            .toList();
    int climbs = Math.max(2, Math.min(MOST_REFINED, CLIMBED_ELEMENTS / channels.elements()));
    return bestOfEachPlace(
        Stream.concat(
            starts.stream().limit(climbs).map(start -> climb(start.place, start.states)),
            starts.stream()));
  }

  /** Turning all phases alike changes nothing without coupling, but it turns every bounce. */
  private List<int[]> turned(int[] pattern) {
    int turns = Math.min(TURNS, states);
    return IntStream.range(0, turns)
        .mapToObj(
            turn -> Arrays.stream(pattern).map(k -> (k + turn * states / turns) % states).toArray())
        .toList();
  }

  private Choice climb(int place, int[] start) {
    Choice best = evaluate(place, List.of(start)).get(0);
    for (int round = 0; round < MOST_ROUNDS; round++) {
      Choice next = evaluate(place, steps(best)).stream().min(BEST_FIRST).orElse(best);
      if (next.value <= best.value) {
        break;
      }
      best = next;
    }
    return best;
  }

  /** The best single change, the best two together, the best four, and so on up to all. */
  private List<int[]> steps(Choice from) {
    double least = from.value * (channels.isCoupled() ? WORTHWHILE_COUPLED : WORTHWHILE);
    List<int[]> steps = new ArrayList<>();
    int[] pattern = from.states.clone();
    int made = 0;
    for (Switch gain :
        switches(from)
            .filter(one -> one.value > least)
            .sorted(Comparator.comparingDouble(one -> -one.value))
            .toList()) {
      if (pattern[gain.element] == from.states[gain.element]) {
        pattern[gain.element] = gain.state;
        if (Integer.bitCount(++made) == 1) {
          steps.add(pattern.clone());
        }
      }
    }
    if (Integer.bitCount(made) > 1) {
      steps.add(pattern);
    }
    return steps;
  }

  private Stream<Switch> switches(Choice from) {
    ComplexMatrix now = channels.at(from.place, List.of(from.states)).get(0);
    List<Switch> all = new ArrayList<>();
    for (int offset : offsets) {
      int[] to = Arrays.stream(from.states).map(state -> (state + offset) % states).toArray();
      List<ComplexMatrix> changed = channels.switched(from.place, from.states, now, to);
      for (int m = 0; m < to.length; m++) {
        all.add(new Switch(m, to[m], value(changed.get(m))));
      }
    }
    return all.stream();
  }

  private List<Choice> evaluate(int place, List<int[]> patterns) {
    List<ComplexMatrix> found = channels.at(place, patterns);
    return IntStream.range(0, found.size())
        .mapToObj(i -> new Choice(place, patterns.get(i), value(found.get(i))))
        .toList();
  }

  /** A pattern under which the fitted bounces run away is worth nothing. */
  private double value(ComplexMatrix channel) {
    double value = objective.applyAsDouble(channel);
    return Double.isFinite(value) ? value : 0;
  }
}
