package dev.mislab.results.steering;

import dev.mislab.base.StoppedException;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The channel for any pattern at some of the measured positions, at the drift of the first. A
 * channel is one row, of tx rx entries for each frequency. A place is an index into {@code slabs}.
 */
final class Channels {
  /** So many patterns are worked out together, which keeps their waves in the cache. */
  private static final int BATCH = 256;

  /**
   * The fit at one frequency.
   *
   * @param paths the transposed cascade: one row for each MS1 element
   * @param told the table that C came from
   * @param applied what MS1's states really do
   */
  record Tone(StoredModel model, ComplexMatrix paths, StateTable told, StateTable applied) {
    static Tone of(StoredModel model, StateTable told) {
      return new Tone(
          model,
          Products.faceSplitting(model.h(), model.g().transpose()),
          told,
          model.applied(told));
    }
  }

  private final List<Tone> tones;
  private final int[] slabs;
  private final int pairs;
  private final boolean coupled;

  Channels(List<Tone> tones, int[] slabs) {
    this(tones, slabs, tones.stream().anyMatch(tone -> tone.model.isCoupled()));
  }

  private Channels(List<Tone> tones, int[] slabs, boolean coupled) {
    this.tones = tones;
    this.slabs = slabs;
    this.coupled = coupled;
    pairs = centre().paths.columns();
  }

  Channels withoutCoupling() {
    return new Channels(tones, slabs, false);
  }

  /** Up to so many of the frequencies, evenly spread. */
  Channels thinned(int most) {
    int count = Math.min(most, tones.size());
    return new Channels(
        IntStream.range(0, count)
            .mapToObj(i -> tones.get((2 * i + 1) * tones.size() / (2 * count)))
            .toList(),
        slabs,
        coupled);
  }

  boolean isCoupled() {
    return coupled;
  }

  int frequencies() {
    return tones.size();
  }

  int places() {
    return slabs.length;
  }

  int elements() {
    return centre().paths.rows();
  }

  StateTable told() {
    return centre().told;
  }

  /** One channel for each pattern. */
  List<ComplexMatrix> at(int place, List<int[]> patterns) {
    List<ComplexMatrix> channels = patterns.stream().map(states -> leakage(place)).toList();
    for (int first = 0; first < patterns.size(); first += BATCH) {
      StoppedException.throwIfInterrupted();
      List<int[]> batch = patterns.subList(first, Math.min(patterns.size(), first + BATCH));
      for (int f = 0; f < tones.size(); f++) {
        ComplexMatrix paths = paths(tones.get(f), slabs[place], batch.toArray(int[][]::new));
        for (int s = 0; s < batch.size(); s++) {
          add(channels.get(first + s), f, Complex.ONE, paths, s);
        }
      }
    }
    return channels;
  }

  /**
   * For each element, the channel when it alone goes from the pattern that gives {@code now} to its
   * state in another.
   */
  List<ComplexMatrix> switched(int place, int[] from, ComplexMatrix now, int[] to) {
    List<int[]> patterns = new ArrayList<>();
    List<ComplexMatrix> channels = new ArrayList<>();
    for (int m = 0; m < from.length; m++) {
      if (coupled) {
        patterns.add(from.clone());
        patterns.get(m)[m] = to[m];
        continue;
      }
      channels.add(now.copy());
      for (int f = 0; f < tones.size(); f++) {
        Tone tone = tones.get(f);
        Complex step =
            weight(tone, slabs[place], m, to[m]).minus(weight(tone, slabs[place], m, from[m]));
        add(channels.get(m), f, step, tone.paths, m);
      }
    }
    return coupled ? at(place, patterns) : channels;
  }

  /** The pattern that keeps each path's phase as well as it can when MS2 moves to another place. */
  int[] carried(int[] pattern, int from, int to) {
    int[] states = pattern.clone();
    for (int m = 0; m < states.length; m++) {
      Complex there = centre().model.d().get(slabs[to], m);
      if (!there.equals(centre().model.d().get(slabs[from], m))) {
        Complex wanted = weight(centre(), slabs[from], m, states[m]).times(there.conjugate());
        states[m] = centre().applied.nearest(m, wanted.phaseRad());
      }
    }
    return states;
  }

  private Tone centre() {
    return tones.get(tones.size() / 2);
  }

  /** The surface's path, with one row for each pattern. */
  private ComplexMatrix paths(Tone tone, int slab, int[][] patterns) {
    if (!coupled) {
      return Products.times(
          ComplexMatrix.of(
              patterns.length, elements(), (s, m) -> weight(tone, slab, m, patterns[s][m])),
          tone.paths);
    }
    ComplexMatrix drifting =
        tone.model.surfacePath(slab, new PatternSet(patterns, tone.told).matrix());
    return ComplexMatrix.of(
        patterns.length, pairs, (s, p) -> drifting.get(p, s).dividedBy(tone.model.drift(slab, p)));
  }

  private ComplexMatrix leakage(int place) {
    return ComplexMatrix.of(
        1,
        tones.size() * pairs,
        (one, i) -> {
          StoredModel model = tones.get(i / pairs).model;
          return model
              .leakage()
              .get(i % pairs, slabs[place])
              .dividedBy(model.drift(slabs[place], i % pairs));
        });
  }

  /** What multiplies an element's path. */
  private static Complex weight(Tone tone, int slab, int element, int state) {
    return tone.model.d().get(slab, element).times(tone.applied.response(element, state));
  }

  private void add(ComplexMatrix channel, int f, Complex factor, ComplexMatrix paths, int row) {
    for (int p = 0; p < pairs; p++) {
      channel.add(0, f * pairs + p, paths.get(row, p).times(factor));
    }
  }
}
