package dev.mislab.results.sweep;

import dev.mislab.base.Background;
import dev.mislab.base.Daemons;
import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.Identifiability;
import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.PatternSet;
import dev.mislab.results.sweep.SweepResult.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** A Monte Carlo run. Each trial has its own seed, so threads change nothing but the time. */
public final class Sweep {
  private static final long MOST_FITS = 2_000_000;

  private final SweepSetup setup;
  private final List<Point> points;
  private final Map<Integer, PatternSet> patternsBySlots = new LinkedHashMap<>();

  /** Prepares a sweep, and refuses one that has a point which cannot be fitted. */
  public Sweep(SweepSetup setup, List<Point> points) {
    this.setup = setup;
    this.points = List.copyOf(points);
    if ((long) points.size() * setup.trials() > MOST_FITS) {
      throw InputException.of(
          "%d points of %d trials are more than %d fits; use fewer trials or shorter lists",
          points.size(), setup.trials(), MOST_FITS);
    }
    int[] positions = setup.geometry().allPositions();
    for (Point point : points) {
      Tensor.checkSize(setup.rx(), setup.tx(), point.slots(), positions.length);
      ComplexMatrix c =
          patternsBySlots.computeIfAbsent(point.slots(), s -> setup.draw(s, setup.seed())).matrix();
      try {
        Identifiability.require(
            setup.geometry(), setup.rx(), setup.tx(), BySlab.shared(c), positions, point.method());
      } catch (InputException e) {
        throw new InputException("with --slots " + point.slots() + ", " + e.getMessage(), e);
      }
    }
  }

  SweepSetup setup() {
    return setup;
  }

  /** The complex numbers in the data and the truth of all trials. */
  double entries() {
    double pairs = (double) setup.rx() * setup.tx();
    double elements = setup.geometry().ms1().count();
    double positions = setup.geometry().positions().count();
    double truth = elements * (setup.rx() + setup.tx() + pairs + positions);
    return setup.trials()
        * points.stream()
            .map(point -> new Point(point.slots(), point.snrDb(), Method.AUTO))
            .distinct()
            .mapToDouble(point -> point.slots() * (pairs * positions + elements) + truth)
            .sum();
  }

  /**
   * Runs every trial, and gives its data to the export if there is one. Progress is counted in
   * fits.
   */
  public SweepResult run(int threads, Progress progress, @Nullable TrialExport export) {
    ExecutorService pool =
        Executors.newFixedThreadPool(threads, task -> Daemons.thread("sweep", task));
    try {
      Map<Point, List<Row>> trials = new HashMap<>();
      long done = 0;
      long total = (long) points.size() * setup.trials();
      progress.update(done, total);
      for (Future<List<Row>> task : submit(pool, export)) {
        for (Row row : Background.await(task)) {
          trials.computeIfAbsent(row.point(), point -> new ArrayList<>()).add(row);
          done++;
        }
        progress.update(done, total);
      }
      return new SweepResult(setup, points.stream().map(trials::get).map(Row::medianOf).toList());
    } catch (OutOfMemoryError e) {
      throw new InputException("the sweep ran out of memory; use fewer --threads", e);
    } finally {
      pool.shutdownNow();
    }
  }

  /** Trial by trial, so that the pace so far foretells the time left. */
  private List<Future<List<Row>>> submit(ExecutorService pool, @Nullable TrialExport export) {
    List<Future<List<Row>>> tasks = new ArrayList<>();
    for (int trial = 0; trial < setup.trials(); trial++) {
      int number = trial;
      for (PatternSet set : patternsBySlots.values()) {
        tasks.add(pool.submit(() -> new SweepTrial(setup, number, set).run(points, export)));
      }
    }
    return tasks;
  }

  /** One combination of what a sweep varies. */
  public record Point(int slots, double snrDb, Method method) {
    /** Every combination, in the order given, with the method changing fastest. */
    public static List<Point> grid(List<Integer> slots, List<Double> snrsDb, List<Method> methods) {
      List<Point> points = new ArrayList<>();
      for (int count : slots) {
        for (double snrDb : snrsDb) {
          // Adding zero makes -0 the same point as 0.
          methods.forEach(method -> points.add(new Point(count, snrDb + 0.0, method)));
        }
      }
      return points.stream().distinct().toList();
    }
  }
}
