package dev.mislab.estimate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.campaign.sim.scene.TestScene;
import dev.mislab.campaign.sim.scene.Truth;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.model.SurfaceKind;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Theta's error bars where MS2 does more than the model holds. Each row has 100 values. */
@Tag("slow")
class ThetaBarsTest {
  @ParameterizedTest
  @CsvSource({
    "6x6, TRANSMISSIVE, ms2_footprint_db = -15",
    "4x5, TRANSMISSIVE, ms1_mutual_db = -16",
    "4x5, REFLECTIVE, ms1_mutual_db = -16",
    "4x5, TRANSMISSIVE, ms1_mutual_db = -16; ms2_mutual_db = -14"
  })
  void coverTheTruth(String ms1, SurfaceKind kind, String sim) {
    TestScene scene =
        TestScene.paper()
            .kind(kind)
            .layers(ms1, "2x2")
            .antennas(2, 2)
            .slots(32)
            .varied()
            .checkSlots(4)
            .sim("snr_db = 30")
            .sim(sim.split("; ", -1));
    Coverage coverage = new Coverage();
    for (int seed = 1; seed <= 25; seed++) {
      Truth truth = scene.draw(seed).truth();
      coverage.add(
          Estimator.fit(scene.measure(seed), FitOptions.of(Method.AUTO)),
          truth.cascade(),
          truth.theta());
    }
    System.out.println(kind + ", " + sim + ": " + coverage);
    assertThat(coverage.ofTheta()).isGreaterThanOrEqualTo(90);
  }
}
