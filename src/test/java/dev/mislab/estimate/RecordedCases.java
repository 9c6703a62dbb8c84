package dev.mislab.estimate;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Seeded fits that reach every term and every kind of D. {@link #main} prints their record. */
final class RecordedCases {
  private static final double[] WRONG_DEG = {0, 75, 165, 255};
  private static final double[] WRONG_LOSS_DB = {0, 1, 2.5, 1.5};
  private static final double FREE_RUNNING_DEG = 1e4;

  private record Case(Measurement measurement, ComplexMatrix cascade, FitOptions options) {}

  private final Map<String, Supplier<Case>> cases = new LinkedHashMap<>();

  RecordedCases() {
    for (Method method : Method.values()) {
      linear("still", method, 2, seed -> Trial.small().draw(seed));
      linear("room", method, 2, seed -> Trial.small().room(10, 1).draw(seed));
      linear("edges", method, 1, seed -> Trial.small().edge(0.5).room(10, 1).snrDb(30).draw(seed));
      linear("varied", method, 1, seed -> Trial.small().varied().snrDb(20).draw(seed));
      linear("bursts", method, 1, seed -> withBursts(Trial.small().snrDb(20).draw(seed)));
    }
    auto("drift", seed -> Trial.small().room(10, 0).draw(seed));
    auto("weak-leakage", seed -> Trial.small().room(0, 0.05).draw(seed));
    auto("few-slots", seed -> Trial.paper().slots(8).room(5, 1).draw(seed));
    auto("paper", seed -> Trial.paper().slots(32).draw(seed));
    auto("hidden-element", seed -> Trial.small().dft(16).room(0, 1).draw(seed));
    auto("line-of-sight", seed -> Trial.small().lineOfSight().snrDb(20).draw(seed));
    auto("warped", seed -> warped(Trial.small().room(10, 1).snrDb(30).draw(seed)));
    auto("noisy-antenna", seed -> withNoisyAntenna(Trial.small().snrDb(25).draw(seed)));
    auto("mostly-noise", seed -> Trial.small().snrDb(-15).draw(seed));
    physical("ideal", t -> {});
    physical("states", RecordedCases::wrongStates);
    physical("states-shared", t -> wrongStates(t).varied = false);
    physical("states-room", t -> room(wrongStates(t)));
    physical("jitter", t -> t.jitterDeg = 2);
    physical("jitter-room", t -> room(t).jitterDeg = 2);
    physical("footprint", t -> t.footprint = 0.15);
    physical("coupling", t -> t.coupling = 0.15);
    physical("coupling-weak", t -> t.coupling = 0.07);
    physical("coupling-strong", t -> t.coupling = 0.25);
    physical("coupling-sight", t -> coupled(t).lineOfSight = true);
    physical("coupling-one-bit", t -> coupled(t).oneBit = true);
    physical("coupling-shared", t -> coupled(t).varied = false);
    physical("coupling-room", t -> room(coupled(t)));
    physical("coupling-footprint", t -> coupled(t).footprint = 0.1);
    physical("coupling-states", t -> wrongStates(coupled(t)));
    physical("coupling-jitter", t -> coupled(t).jitterDeg = 3);
    physical("coupling-single", t -> antennas(coupled(t), 1, 1));
    physical("coupling-4x3", t -> antennas(coupled(t), 4, 3));
    physical("coupling-no-figure", t -> coupled(t).noiseKnown = false);
    physical("coupling-swapped", t -> coupled(t).swapped = true);
    physical("free", RecordedCases::free);
    physical("free-single", t -> antennas(free(t), 1, 1).snrDb = 15);
    physical("free-room", t -> room(free(t)));
    physical("free-one-bit", t -> antennas(free(t), 1, 1).oneBit = true);
    physical("free-states", t -> wrongStates(free(t)));
    physical("free-coupling", t -> coupled(free(t)));
  }

  /** With names as arguments, only the cases whose names begin so. Times go to standard error. */
  public static void main(String[] prefixes) {
    RecordedCases all = new RecordedCases();
    for (String name : all.cases.keySet()) {
      if (prefixes.length == 0 || Arrays.stream(prefixes).anyMatch(name::startsWith)) {
        long started = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
        System.out.println(all.line(name));
        long ended = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
        System.err.println(name + " " + (ended - started) / 1_000_000 + " ms");
      }
    }
  }

  /** The name, verdict, method, terms and findings; then the true and the claimed NMSE in dB. */
  String line(String name) {
    Case drawn = cases.get(name).get();
    Estimate estimate = Estimator.fit(drawn.measurement(), drawn.options());
    return Text.format(
        "%s %s %s [%s] [%s] %.2f %.2f",
        name,
        estimate.verdict().key(),
        estimate.method().label(),
        String.join(",", estimate.terms()),
        estimate.findings().stream().map(Finding::code).sorted().collect(Collectors.joining(",")),
        Trial.nmseUpToGainDb(estimate.cascade(), drawn.cascade()),
        estimate.expectedNmseDb());
  }

  private void auto(String name, LongFunction<Trial> draw) {
    linear(name, Method.AUTO, 2, draw);
  }

  private void linear(String name, Method method, int seeds, LongFunction<Trial> draw) {
    for (int i = 1; i <= seeds; i++) {
      int seed = i;
      cases.put(
          name + "/" + method.label() + "/" + seed,
          () -> {
            Trial trial = draw.apply(seed);
            return new Case(
                trial.measurement(),
                trial.cascade(),
                FitOptions.of(method).withResponse(trial.d()));
          });
    }
  }

  private void physical(String name, Consumer<PhysicalTrial> change) {
    for (int i = 1; i <= 3; i++) {
      int seed = i;
      cases.put(
          name + "/" + seed,
          () -> {
            PhysicalTrial trial = PhysicalTrial.small().with(change);
            trial.geometry = seed == 3 ? Geometry.parse("4x5", "2x2") : trial.geometry;
            PhysicalTrial.Draw draw = trial.draw(seed);
            return new Case(draw.measurement(), draw.cascade(), FitOptions.of(Method.AUTO));
          });
    }
  }

  private static PhysicalTrial wrongStates(PhysicalTrial trial) {
    trial.statesDeg = WRONG_DEG;
    trial.lossDb = WRONG_LOSS_DB;
    return trial;
  }

  private static PhysicalTrial room(PhysicalTrial trial) {
    trial.driftDeg = 5;
    trial.leakage = 2;
    return trial;
  }

  private static PhysicalTrial coupled(PhysicalTrial trial) {
    trial.coupling = 0.15;
    return trial;
  }

  private static PhysicalTrial free(PhysicalTrial trial) {
    trial.jitterDeg = FREE_RUNNING_DEG;
    return trial;
  }

  private static PhysicalTrial antennas(PhysicalTrial trial, int rx, int tx) {
    trial.rx = rx;
    trial.tx = tx;
    return trial;
  }

  /** MS2 does something else to its first element at every position. */
  static Trial warped(Trial trial) {
    Measurement measured = trial.measurement();
    return trial.changed(
        (p, s, u, y) -> {
          int m = measured.geometry().covered(u, 0);
          Complex path = trial.cascade().get(p, m).times(measured.patterns().at(u).get(s, m));
          return y.plus(path.times(Complex.polar(0.3, 2.0 * u)));
        });
  }

  private static Trial withBursts(Trial trial) {
    SplittableRandom random = new SplittableRandom(1);
    double burst = 20 * Math.sqrt(trial.noiseVariance());
    return trial.changed(
        (p, s, u, y) ->
            s == 3 * u + 1 && u < 3 ? y.plus(Complex.gaussian(random).times(burst)) : y);
  }

  private static Trial withNoisyAntenna(Trial trial) {
    SplittableRandom random = new SplittableRandom(1);
    double extra = 5 * Math.sqrt(trial.noiseVariance());
    return trial.changed(
        (p, s, u, y) -> p % 4 == 1 ? y.plus(Complex.gaussian(random).times(extra)) : y);
  }
}
