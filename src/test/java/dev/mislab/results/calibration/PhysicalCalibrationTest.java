package dev.mislab.results.calibration;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Finding;
import dev.mislab.base.Progress;
import dev.mislab.campaign.sim.scene.Scene;
import dev.mislab.estimate.Score;
import dev.mislab.estimate.model.Method;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Measurement;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.results.Analysis;
import dev.mislab.results.Input;
import dev.mislab.results.Uncertain;
import dev.mislab.results.comparison.Comparison;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Calibrations from varied patterns, and of surfaces that are not ideal. */
class PhysicalCalibrationTest {
  private static final Room.Size SIZE = Room.Size.of("5x5", 2, 2, 32, StateTable.ideal(2));
  private static final String STATES =
      "snr_db = 25\nms2_seed = 1\nms1_state_error_deg = [0, 20, 0, 20]\n";

  @TempDir Path folder;

  @Test
  void variedPatternsGiveAResponseWithinItsErrorBars() {
    double chiSquare = 0;
    for (int seed = 1; seed <= 3; seed++) {
      Room room = varied(Room.LIVELY, seed, seed);
      Calibration calibration = room.calibration();
      for (int i = 0; i < 16 * 25; i++) {
        Complex truth = room.scene().truth().d().get(i / 25, i % 25);
        chiSquare +=
            calibration.response().get(i / 25).get(i % 25).chiSquare(new Uncertain(truth, 0));
      }
    }
    assertThat(chiSquare / (3 * 16 * 25)).isBetween(0.7, 1.15);
  }

  @Test
  @Tag("slow")
  @Timeout(value = 10, unit = TimeUnit.MINUTES)
  void aPhysicalSurfaceIsCalibratedAndServesAnotherRoom() throws IOException {
    Room room = varied(Room.PHYSICAL, 1, 1);
    Calibration calibration = room.calibration();
    ComplexMatrix truth = room.scene().truth().d();

    assertThat(calibration.ideal()).isFalse();
    assertThat(calibration.footprint()).isNotEmpty();
    assertThat(calibration.ms1().orElseThrow().states()).hasSize(4);
    assertThat(calibration.ms1().orElseThrow().isCoupled()).isTrue();
    assertThat(Score.nmseDb(calibration.d(), truth)).isLessThan(-30);

    Room next = varied(Room.PHYSICAL, 2, 2);
    Analysis applied = apply(calibration, next.measurement());
    assertThat(applied.estimate().method()).isEqualTo(Method.BALS);
    assertThat(applied.estimate().terms()).contains("states", "coupling");
    assertThat(applied.estimate().trustworthy()).isTrue();
    assertThat(applied.estimate().predictionError().orElseThrow().db()).isLessThan(-22);
    assertThat(applied.estimate().findings())
        .extracting(Finding::code)
        .doesNotContain("calibration_contradicted");
    assertThat(Comparison.of("a", calibration, "b", next.calibration()).changed()).isFalse();
  }

  @Test
  void modelErrorThatTwoRunsRepeatIsNotSharedData() {
    Scene scene = SIZE.scene("snr_db = 50\nms1_mutual_db = -20", 1);
    Fingerprint first = new Fingerprint(scene.measure(1), scene.noiseVariance());

    assertThat(first.overlaps(new Fingerprint(scene.measure(2), scene.noiseVariance()))).isFalse();
    assertThat(first.overlaps(new Fingerprint(scene.measure(1), scene.noiseVariance()))).isTrue();
  }

  @Test
  void statesThatHaveChangedOrGoneUnseenAreSaid() {
    Room.Size size = Room.Size.of("3x4", 2, 1, 24, StateTable.ideal(2));
    Room first = size.measure(STATES, 1);
    Calibration calibration = first.calibration();
    Room changed = size.measure(STATES.replace("20, 0, 20", "32, 0, 20"), 2);

    assertThat(codes(calibration, size.measure(STATES, 2))).isEmpty();
    assertThat(codes(calibration, changed)).containsExactly("calibration_contradicted");
    assertThat(codes(calibration, size.measure(STATES.replace("25", "-5"), 2)))
        .containsExactly("calibration_terms_unfitted");
    assertThat(
            Comparison.of("a", calibration, "b", changed.calibration())
                .toJson()
                .get("states_changed")
                .asBoolean())
        .isTrue();
    assertThat(Calibrator.combine(List.of(first.survey("a"), changed.survey("b"))).findings())
        .extracting(Finding::code)
        .contains("inputs_disagree");
  }

  private static Room varied(String sim, long roomSeed, long seed) {
    return SIZE.measureVaried(SIZE.scene(sim, roomSeed), seed);
  }

  private static List<String> codes(Calibration calibration, Room room) {
    return calibration
        .ms1()
        .orElseThrow()
        .review("c.json", room.measurement(), room.estimate())
        .stream()
        .map(Finding::code)
        .toList();
  }

  private Analysis apply(Calibration calibration, Measurement measurement) throws IOException {
    Path file = folder.resolve("ms2.json");
    CalibrationFile.write(file, List.of(calibration), Instant.EPOCH);
    AppliedCalibration applied =
        new AppliedCalibration(file, calibration.conditions(), measurement.positions());
    return applied.analyse(Input.of(MeasurementFile.of(measurement, true)), Progress.IGNORED);
  }
}
