package dev.mislab.results.sweep;

import dev.mislab.base.Seeds;
import dev.mislab.base.StoppedException;
import dev.mislab.campaign.sim.scene.Scene;
import dev.mislab.campaign.sim.scene.SceneSettings;
import dev.mislab.campaign.sim.scene.Truth;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.Score;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.uncertainty.CramerRaoBound;
import dev.mislab.math.BySlab;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.settings.SettingsTable;
import dev.mislab.results.sweep.Sweep.Point;
import dev.mislab.results.sweep.SweepResult.Row;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One drawn room. Every point sees the same rooms, so that differences between them are real. */
final class SweepTrial {
  private static final SceneSettings STILL_ROOM = SceneSettings.read(SettingsTable.parse(""));

  // Rayleigh channels depend on neither of these.
  private static final double PITCH_MM = 25;
  private static final double CARRIER_HZ = 5.8e9;

  private final SweepSetup setup;
  private final int number;
  private final long seed;
  private final PatternSet patterns;

  /** Only random patterns differ from trial to trial. */
  SweepTrial(SweepSetup setup, int number, PatternSet shared) {
    this.setup = setup;
    this.number = number;
    seed = Seeds.stream(setup.seed(), "trial", number).nextLong();
    patterns =
        setup.patterns() == SweepSetup.Patterns.RANDOM ? setup.draw(shared.slots(), seed) : shared;
  }

  /** Fits at the points that have this trial's number of slots. */
  List<Row> run(List<Point> all, @Nullable TrialExport export) {
    List<Point> points = all.stream().filter(point -> point.slots() == patterns.slots()).toList();
    List<Row> rows = new ArrayList<>();
    double boundAtZeroDb = bound(scene(0));
    for (double snrDb : points.stream().map(Point::snrDb).distinct().toList()) {
      Scene scene = scene(snrDb);
      Measurement measurement = scene.measure(seed);
      int first = rows.size();
      for (Point point : points) {
        if (point.snrDb() == snrDb) {
          StoppedException.throwIfInterrupted();
          rows.add(fit(point, measurement, scene.truth(), boundAtZeroDb - snrDb));
        }
      }
      if (export != null) {
        export.add(number, measurement, scene.truth(), rows.subList(first, rows.size()));
      }
    }
    return rows;
  }

  private Scene scene(double snrDb) {
    return Scene.draw(
        STILL_ROOM.withSnrDb(snrDb),
        setup.geometry(),
        PITCH_MM,
        CARRIER_HZ,
        setup.rx(),
        setup.tx(),
        patterns,
        setup.geometry().allPositions(),
        seed);
  }

  private double bound(Scene scene) {
    Truth truth = scene.truth();
    return CramerRaoBound.cascadeNmseDb(
        setup.geometry(),
        new CramerRaoBound.Truth(truth.g(), truth.h(), truth.theta()),
        BySlab.shared(patterns.matrix()),
        setup.geometry().allPositions(),
        scene.noiseVariance());
  }

  private Row fit(Point point, Measurement measurement, Truth truth, double crbDb) {
    boolean knowsD = point.method() == Method.BALS;
    FitOptions blind = FitOptions.of(point.method()).withSeed(seed).withoutErrorBars();
    FitOptions options = knowsD ? blind.withResponse(truth.d()) : blind;
    long startNanos = threadNanos();
    Estimate estimate = Estimator.fit(measurement, options);
    double fitMs = (threadNanos() - startNanos) / 1e6;
    return new Row(
        point,
        Score.nmseDb(estimate.cascade(), truth.cascade()),
        knowsD ? Double.NaN : Score.nmseDb(estimate.d(), truth.d()),
        crbDb,
        fitMs,
        estimate.trustworthy() ? 0 : 1);
  }

  /** Processor time, which does not grow with the number of threads that share a core. */
  private static long threadNanos() {
    return ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
  }
}
