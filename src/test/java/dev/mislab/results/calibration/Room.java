package dev.mislab.results.calibration;

import dev.mislab.campaign.sim.scene.Scene;
import dev.mislab.campaign.sim.scene.SceneSettings;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.training.PatternDesigner;
import dev.mislab.model.Band;
import dev.mislab.model.CheckSnapshots;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.arrays.Notes;
import dev.mislab.model.settings.SettingsTable;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;

/** One simulated campaign at 10 dB, with its estimate. */
public record Room(Size size, Scene scene, Measurement measurement, Estimate estimate) {
  /** The drift and leakage of a real room, and a lossy layer. */
  public static final String LIVELY = "drift_deg = 5\nleakage_db = 0\nms2_loss_db = [1.5]\n";

  /** A surface with the flaws of a real one. */
  public static final String PHYSICAL =
      """
      snr_db = 30
      ms2_seed = 1
      ms1_mutual_db = -14
      ms1_state_error_deg = [0, -15, -15, -15]
      ms1_state_loss_db = [0, 1, 2.5, 1]
      ms2_footprint_db = -18
      """;

  public record Size(Geometry geometry, int rx, int tx, PatternSet patterns) {
    static Size paper() {
      return of("8x8", 8, 4, 64, StateTable.ideal(2));
    }

    public static Size small(StateTable table) {
      return of("4x4", 4, 2, 24, table);
    }

    public static Size of(String ms1, int rx, int tx, int slots, StateTable table) {
      Geometry geometry = Geometry.parse(ms1, "2x2");
      return new Size(
          geometry, rx, tx, PatternDesigner.design(slots, geometry.ms1().count(), table, 1));
    }

    /** A campaign with the given {@code [sim]} keys. The seed draws room and noise. */
    public Room measure(String sim, long seed) {
      Scene scene = scene(sim, seed);
      return Room.of(this, scene, scene.measure(seed).withChecks(checks(scene, seed)));
    }

    /**
     * A campaign with check slots, and new patterns at each position, which the seed draws with the
     * noise.
     */
    public Room measureVaried(Scene scene, long seed) {
      return Room.of(this, scene, varied(scene, seed));
    }

    public Measurement varied(Scene scene, long seed) {
      return scene
          .measure(seed, u -> random(patterns.slots(), 1000 * seed + u))
          .withChecks(checks(scene, seed));
    }

    public Scene scene(String sim, long seed) {
      SceneSettings settings = SceneSettings.read(SettingsTable.parse(sim));
      return Scene.draw(
          settings, geometry, 25, 3.5e9, rx, tx, patterns, geometry.allPositions(), seed);
    }

    private CheckSnapshots checks(Scene scene, long seed) {
      return scene.check(seed, u -> random(4, -1000 * seed - u));
    }

    private PatternSet random(int slots, long seed) {
      return PatternSet.random(slots, patterns.elements(), patterns.table(), seed);
    }
  }

  static Room of(Size size, Scene scene, Measurement measurement) {
    return new Room(
        size, scene, measurement, Estimator.fit(measurement, FitOptions.of(Method.AUTO)));
  }

  Conditions conditions() {
    return new Conditions(size.geometry(), OptionalDouble.of(3.5e9), OptionalDouble.of(25));
  }

  Survey survey(String name) {
    return Survey.of(
        name,
        new MeasurementFile(
            Band.of(measurement),
            Optional.empty(),
            conditions().carrierHz(),
            conditions().pitchMm(),
            true,
            List.of(),
            0,
            "",
            Notes.NONE,
            Optional.empty()),
        estimate,
        true);
  }

  Calibration calibration() {
    return Calibrator.combine(List.of(survey("run")));
  }
}
