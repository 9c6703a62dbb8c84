package dev.mislab.results.steering;

import dev.mislab.base.Seeds;
import dev.mislab.base.StoppedException;
import dev.mislab.math.Complex;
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
 * Finds a good position and pattern by changing one element at a time, over the states that MS1
 * really has. MS2 covers few elements, so the best patterns of one position start all the others.
 */
final class PatternSearch {
  /** A place of the model, its pattern, and the objective's value there. */
  record Choice(int place, int[] states, double value) {}

  private static final int RANDOM_STARTS = 32;
  private static final int CARRIED = 4;
  private static final int MAX_SWEEPS = 50;

  /** States tried at once for an element. A finer table is searched from coarse to fine. */
  private static final int TRIED_STATES = 8;

  private static final double WORTHWHILE = 1 + 1e-6;
  static final Comparator<Choice> BEST_FIRST = Comparator.comparingDouble(c -> -c.value());

  private final ChannelModel model;
  private final ToDoubleFunction<ComplexMatrix> objective;
  private final SplittableRandom random = Seeds.stream(1, "steering");

  private PatternSearch(ChannelModel model, ToDoubleFunction<ComplexMatrix> objective) {
    this.model = model;
    this.objective = objective;
  }

  /** The best pattern found at each place, the best of all first. */
  static List<Choice> best(ChannelModel model, ToDoubleFunction<ComplexMatrix> objective) {
    PatternSearch search = new PatternSearch(model, objective);
    Choice first = search.everywhere(search.fromRandomStarts(0)).get(0);
    List<Choice> starts = new ArrayList<>(search.fromRandomStarts(first.place()));
    starts.add(first);
    return search.everywhere(starts);
  }

  /** One choice for each place, the best of all first. */
  static List<Choice> bestOfEachPlace(Stream<Choice> choices) {
    Map<Integer, Choice> best = new LinkedHashMap<>();
    choices.sorted(BEST_FIRST).forEachOrdered(choice -> best.putIfAbsent(choice.place(), choice));
    return List.copyOf(best.values());
  }

  private List<Choice> fromRandomStarts(int place) {
    int states = model.table().states();
    return IntStream.range(0, RANDOM_STARTS)
        .mapToObj(start -> climb(place, random.ints(model.elements(), 0, states).toArray()))
        .sorted(BEST_FIRST)
        .limit(CARRIED)
        .toList();
  }

  private List<Choice> everywhere(List<Choice> starts) {
    return bestOfEachPlace(
        IntStream.range(0, model.positions().length)
            .boxed()
            .flatMap(place -> starts.stream().map(start -> climb(place, carried(start, place)))));
  }

  /** The pattern that keeps each path's phase as well as it can when MS2 moves to a place. */
  private int[] carried(Choice choice, int place) {
    int[] states = choice.states().clone();
    for (int m = 0; m < states.length; m++) {
      Complex here = model.response().get(place, m);
      if (!here.equals(model.response().get(choice.place(), m))) {
        Complex wanted = model.weight(choice.place(), m, states[m]).times(here.conjugate());
        states[m] = model.table().nearest(m, wanted.phaseRad());
      }
    }
    return states;
  }

  private Choice climb(int place, int[] states) {
    Climb climb = new Climb(place, states);
    for (int sweep = 0; sweep < MAX_SWEEPS; sweep++) {
      StoppedException.throwIfInterrupted();
      int[] before = states.clone();
      IntStream.range(0, states.length).forEach(climb::improve);
      if (Arrays.equals(before, states)) {
        break;
      }
    }
    return new Choice(place, states, climb.value);
  }

  /** One pattern on its way up. It changes the array that it is given. */
  private final class Climb {
    private final int place;
    private final int[] states;
    private ComplexMatrix channel;
    private double value;

    Climb(int place, int[] states) {
      this.place = place;
      this.states = states;
      channel = model.channel(place, states);
      value = objective.applyAsDouble(channel);
    }

    void improve(int element) {
      int count = model.table().states();
      int stride = Math.max(1, count / TRIED_STATES);
      int start = states[element];
      for (int offset = stride; offset < count; offset += stride) {
        attempt(element, (start + offset) % count);
      }
      for (int step = stride / 2; step > 0; step /= 2) {
        int centre = states[element];
        attempt(element, (centre + step) % count);
        attempt(element, (centre + count - step) % count);
      }
    }

    private void attempt(int element, int state) {
      ComplexMatrix changed = model.switched(channel, place, element, states[element], state);
      double changedValue = objective.applyAsDouble(changed);
      if (changedValue > value * WORTHWHILE) {
        states[element] = state;
        channel = changed;
        value = changedValue;
      }
    }
  }
}
