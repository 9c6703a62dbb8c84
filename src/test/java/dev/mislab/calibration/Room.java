package dev.mislab.calibration;

import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.format.SettingsTable;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.sim.scene.Scene;
import dev.mislab.sim.scene.SceneSettings;
import dev.mislab.training.PatternDesigner;
import java.util.List;
import java.util.OptionalDouble;

/** One simulated campaign at 10 dB, with its estimate. */
public record Room(Size size, Scene scene, Measurement measurement, Estimate estimate) {
  /** The drift and leakage of a real room, and a lossy layer. */
  public static final String LIVELY = "drift_deg = 5\nleakage_db = 0\nms2_loss_db = [1.5]\n";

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
      SceneSettings settings = SceneSettings.read(SettingsTable.parse(sim));
      Scene scene =
          Scene.draw(
              settings, geometry, 25, 3.5e9, rx, tx, patterns, geometry.allPositions(), seed);
      return Room.of(this, scene, scene.measure(seed));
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
    return new Survey(name, conditions(), true, measurement, estimate);
  }

  Calibration calibration() {
    return Calibrator.combine(List.of(survey("run")));
  }
}
