package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.Json;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Snapshots and the meter of {@code mislab control}, against the simulated room's truth. */
class ControlSignalTest {
  private static final int POSITION = 4;

  @TempDir Path temp;

  @Test
  void everySnapshotShowsItsOwnPatternThroughFaults() throws IOException {
    CampaignText faulty =
        Controlled.CLEAR.with(
            "sim.faults = [{kind = 'radio_pattern_behind', at = 30}, {kind = 'radio_no_pilot', at = 34},"
                + " {kind = 'radio_clipping', at = 40}, {kind = 'surface_reboot', at = 44},"
                + " {kind = 'radio_restart', at = 54}]");
    ArrayFile truth = truth(faulty);
    SplittableRandom random = new SplittableRandom(1);
    List<String> codes = new ArrayList<>();
    try (Controlled control = new Controlled(temp, faulty)) {
      control.post("move", "{'position': " + (POSITION + 1) + "}");
      for (int trial = 0; trial < 40; trial++) {
        int[] states = random.ints(16, 0, 4).toArray();
        control.post("pattern", "{'states': " + Arrays.toString(states) + "}");

        JsonNode snapshot = control.post("snapshot", "{}");

        codes.addAll(snapshot.path("findings").findValuesAsText("code"));
        ComplexMatrix y =
            ComplexMatrix.of(
                2,
                2,
                (r, t) ->
                    new Complex(
                        snapshot.path("y_re").get(r).get(t).asDouble(),
                        snapshot.path("y_im").get(r).get(t).asDouble()));
        assertThat(y.distanceSquared(channel(truth, states)) / 4)
            .as("trial %d", trial)
            .isLessThan(10 * snapshot.path("noise_variance").asDouble());
      }
    }
    assertThat(codes).containsExactly("radio_restarted");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void theMeterFindsTheSurfacesPathUnderStrongLeakage(int bits) throws IOException {
    CampaignText leaky =
        Controlled.CLEAR.with("sim.leakage_db = 20", "surface.phase_bits = " + bits);
    ComplexMatrix path = channel(truth(leaky), new int[16]);
    try (Controlled control = new Controlled(temp, leaky)) {
      control.post("move", "{'position': " + (POSITION + 1) + "}");

      JsonNode reading = control.post("meter", "");

      for (int r = 0; r < 2; r++) {
        double surfaceDb = Decibels.of(Products.inner(path, path, r).re() / 2);
        assertThat(reading.path("surface_db").get(r).asDouble()).isCloseTo(surfaceDb, within(0.3));
        double errorDeg =
            reading.path("surface_phase_deg").get(r).asDouble()
                - Math.toDegrees(path.get(r, 0).phaseRad());
        assertThat(Math.IEEEremainder(errorDeg, 360)).isBetween(-3.0, 3.0);
        assertThat(reading.path("leakage_db").get(r).asDouble()).isGreaterThan(surfaceDb + 8);
      }
      assertThat(control.state().path("pattern")).isEqualTo(Json.tree(new int[16]));
    }
  }

  @Test
  void itServesWithNoPilotAndMeasuresOnceOneIsHeard() throws IOException {
    CampaignText silent =
        Controlled.CLEAR.with("sim.faults = [{kind = 'radio_no_pilot', at = 1, count = 32}]");
    try (Controlled control = new Controlled(temp, silent)) {
      assertThat(control.post("meter", "").path("problem").asText()).contains("no pilot found");
      control.assertFails("snapshot", "", 503, "no_signal", "no pilot found");
      assertThat(control.state().path("pattern")).isEqualTo(Json.tree(new int[16]));

      JsonNode reading = control.post("meter", "");

      assertThat(reading.path("problem").isNull()).isTrue();
      assertThat(reading.path("leakage_db"))
          .as("this room has none")
          .hasSize(2)
          .allMatch(JsonNode::isNull);
    }
  }

  @Test
  void aRadioThatFailsOrLagsGivesAnErrorAndNoNumbers() throws IOException {
    CampaignText failing =
        Controlled.CLEAR.with(
            "retry.attempts = 2",
            "sim.faults = [{kind = 'radio_short_reply', at = 1, count = 2}, {kind = 'radio_backlog', at = 40, count = 3}]");
    try (Controlled control = new Controlled(temp, failing)) {
      control.assertFails("snapshot", "", 503, "device_fault", "tried 2 times");
      control.post("snapshot", "");

      List<String> errors = new ArrayList<>();
      for (int slot = 0; slot < 40 && errors.isEmpty(); slot++) {
        control.post("pattern", "{'slot': " + (slot % 17 + 1) + "}");
        errors.addAll(control.begin("snapshot", "").join().json().findValuesAsText("error"));
      }
      assertThat(errors).singleElement().asString().contains("stale");
    }
  }

  @Test
  void radiosWithNoCommonPhaseAreNamedInEverySnapshot() throws IOException {
    try (Controlled control =
        new Controlled(
            temp, Controlled.CLEAR.with("sim.radio_random_phase = true", "training.vary = true"))) {
      for (String route : List.of("snapshot", "snapshot", "meter")) {
        assertThat(control.post(route, "").path("findings").findValuesAsText("code"))
            .contains("random_phase");
      }
      JsonNode reading = control.post("meter", "");
      assertThat(reading.path("power_db")).hasSize(2).allMatch(JsonNode::isNumber);
      assertThat(reading.path("surface_db")).hasSize(2).allMatch(JsonNode::isNull);
    }
  }

  /** The sum is over true path lengths to far points, so it shares no formula with the product. */
  @Test
  void aBeamAddsUpInItsDirection() throws IOException {
    try (Controlled control =
        new Controlled(temp, Controlled.CLEAR.with("surface.phase_bits = 3"))) {
      JsonNode states =
          control
              .post("pattern", "{'azimuth_deg': 30, 'elevation_deg': 20, 'feed_azimuth_deg': -10}")
              .path("states");

      Complex sum = Complex.ZERO;
      for (int m = 0; m < 16; m++) {
        double wavelengths = (distanceM(m, 30, 20) + distanceM(m, -10, 0)) * 5.8e9 / 299_792_458;
        sum = sum.plus(Complex.polar(1, 2 * Math.PI * (states.get(m).asInt() / 8.0 - wavelengths)));
      }
      assertThat(sum.magnitude()).isGreaterThan(0.95 * 16);
    }
  }

  private static double distanceM(int element, double azimuthDeg, double elevationDeg) {
    int row = element / 4;
    double level = 100 * Math.cos(Math.toRadians(elevationDeg));
    double x = level * Math.sin(Math.toRadians(azimuthDeg)) - 0.025 * (element % 4);
    double y = 100 * Math.sin(Math.toRadians(elevationDeg)) + 0.025 * row;
    return Math.hypot(Math.hypot(x, y), level * Math.cos(Math.toRadians(azimuthDeg)));
  }

  private ArrayFile truth(CampaignText campaign) throws IOException {
    Setup setup = Setup.parse(campaign.toString());
    Path file = temp.resolve("truth.npz");
    SimRig.writeTruth(Plan.of(setup.settings()), setup.sim(), file);
    return ArrayFile.read(file);
  }

  private static ComplexMatrix channel(ArrayFile truth, int[] states) {
    ComplexMatrix d = truth.matrix("D");
    ComplexMatrix h = truth.matrix("H");
    return Products.times(
        truth.matrix("G"),
        ComplexMatrix.of(
            16,
            2,
            (m, t) ->
                h.get(m, t)
                    .times(d.get(POSITION, m))
                    .times(Complex.polar(1, Math.PI / 2 * states[m]))));
  }
}
