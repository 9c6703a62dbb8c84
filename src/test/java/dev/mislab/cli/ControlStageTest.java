package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.StageKind;
import dev.mislab.campaign.sim.stage.StageFault;
import dev.mislab.campaign.sim.stage.StageRig;
import dev.mislab.device.StagePoint;
import dev.mislab.testing.Browser;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The stage under {@code mislab control}, judged by where the emulated carriage really is. */
class ControlStageTest {
  private static final StagePoint FAR = new StagePoint(-100, -100);
  private static final String TO_FAR = "{'x_mm': -100, 'y_mm': -100}";

  @TempDir Path temp;

  @ParameterizedTest
  @EnumSource(names = {"GRBL", "ZABER"})
  void aStopOvertakesAMoveAndAFaultLeavesTheServerUsable(StageKind kind) throws IOException {
    try (StageRig rig = Controlled.stage(kind);
        Controlled control = new Controlled(temp, Controlled.on(rig, kind))) {
      StagePoint home = Controlled.place(control.post("home", ""));
      var move = control.begin("move", TO_FAR);
      Controlled.awaitMotion(rig, home);
      // More than the server has threads: the stop must still be heard.
      var waiting = Stream.generate(() -> control.begin("move", TO_FAR)).limit(40).toList();
      await()
          .atMost(Browser.PATIENCE)
          .until(() -> waiting.stream().filter(CompletableFuture::isDone).count() >= 32);

      assertThat(control.post("stop", "").path("was_moving").asBoolean()).isTrue();

      assertThat(move.join().status()).isEqualTo(409);
      assertThat(waiting)
          .extracting(reply -> reply.join().json().path("code").asText())
          .containsOnly("stopped", "busy");
      control.assertHaltedBefore(rig, FAR);

      String near =
          Text.format(
              "{'x_mm': %s, 'y_mm': %s}",
              home.xMm() + Math.signum(FAR.xMm() - home.xMm()),
              home.yMm() + Math.signum(FAR.yMm() - home.yMm()));
      for (StageFault fault : List.of(StageFault.STAGE_LIMIT, StageFault.STAGE_REBOOT)) {
        control.post("home", "");
        rig.strikeNextMove(fault);
        control.assertFails("move", near, 503, "device_fault", "");
        StagePoint failedAt = rig.truePosition();
        assertThat(control.post("snapshot", "").path("x_mm").isNull()).isTrue();
        control.assertFails("jog", "{'dx_mm': 1}", 400, "bad_request", "home it first");
        assertThat(rig.truePosition()).isEqualTo(failedAt);
      }
      assertThat(Controlled.place(control.post("move", near)).distanceMm(rig.truePosition()))
          .isLessThan(0.02);
    }
  }

  @Test
  void endingTheServerHaltsAMove() throws IOException {
    try (StageRig rig = Controlled.stage(StageKind.GRBL)) {
      try (Controlled control = new Controlled(temp, Controlled.on(rig, StageKind.GRBL))) {
        StagePoint home = Controlled.place(control.post("home", ""));
        var unused = control.begin("move", TO_FAR);
        Controlled.awaitMotion(rig, home);
      }
      StagePoint halted = rig.truePosition();
      assertThat(halted.distanceMm(FAR)).isGreaterThan(1);
      await().during(Duration.ofMillis(100)).until(() -> rig.truePosition().equals(halted));
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"GRBL", "ZABER"})
  void homingCanBeStoppedAndBegunAgain(StageKind kind) throws IOException {
    try (StageRig rig = new StageRig("driver = '" + kind + "'", StageRig.TRAVEL, 0.2);
        Controlled control = new Controlled(temp, Controlled.on(rig, kind))) {
      StagePoint start = rig.truePosition();
      var homing = control.begin("home", "");
      Controlled.awaitMotion(rig, start);

      assertThat(control.post("stop", "").path("x_mm").isNull()).isTrue();

      assertThat(homing.join().status()).isEqualTo(409);
      assertThat(Controlled.place(control.post("home", "")).distanceMm(rig.truePosition()))
          .isLessThan(0.6);
    }
  }

  @Test
  void theOriginIsFoundFromAWrongOneAndACampaignTakesItsLine() throws IOException {
    CampaignText wrong =
        Controlled.CLEAR.with("stage.origin_mm = [-20, -20]", "stage.backlash_mm = 0.5");
    String line;
    try (Controlled control = new Controlled(temp, wrong)) {
      assertThat(control.state().path("origin_problem").asText()).contains("8 of the 9 positions");
      control.assertFails("move", "{'position': 9}", 400, "bad_request", "outside the travel");
      assertThat(control.state().path("x_mm").isNull()).as("not even homed").isTrue();
      control.post("move", "{'x_mm': -120, 'y_mm': -90}");
      for (int jog = 0; jog < 3; jog++) {
        control.post("jog", "{'dx_mm': 0.1, 'dy_mm': -10}");
      }

      JsonNode origin = control.post("origin", "");

      line = origin.path("origin_line").asText();
      assertThat(line).isEqualTo("origin_mm = [-119.7, -120.0]");
      assertThat(origin.path("origin_problem").isNull()).isTrue();
      JsonNode sixth = control.post("move", "{'position': 6}");
      assertThat(Controlled.place(sixth)).isEqualTo(new StagePoint(-69.7, -95));
      assertThat(sixth.path("position").asInt()).isEqualTo(6);
    }
    Cli.json("plan", wrong.with("stage." + line).writeTo(temp.resolve("found.toml")));
  }

  @Test
  void aStageThatCannotHomeStartsOnItsMarkAndReturnsToIt() throws IOException {
    try (Controlled control = new Controlled(temp, Controlled.CLEAR.with("stage.home = false"))) {
      assertThat(control.post("jog", "{'dx_mm': 25}").path("position").asInt()).isEqualTo(2);
      assertThat(Controlled.place(control.post("home", ""))).isEqualTo(new StagePoint(0, 0));
    }
  }

  @Test
  void aPlainSurfaceHasOnePositionAndNoStage() throws IOException {
    try (Controlled control = new Controlled(temp, Controlled.CLEAR, "--set", "surface.ms2=none")) {
      assertThat(control.state().path("ms2").isNull()).isTrue();
      control.post("move", "{'position': 1}");
      control.assertFails("jog", "{'dx_mm': 1}", 400, "bad_request", "no stage");
      assertThat(control.post("snapshot", "").path("snr_db").asDouble()).isGreaterThan(25);
    }
  }

  @Test
  void badRequestsAreNamedAndChangeNothing() throws IOException {
    String fifteen = "0, ".repeat(15);
    String[][] cases = {
      {"move", "", "give position, or x_mm and y_mm"},
      {"move", "{'position': 0}", "from 1 to 9, not 0"},
      {"move", "{'position': 1.5}", "whole number"},
      {"move", "{'position': '3'}", "not the text"},
      {"move", "{'position': 1}", "origin, which is not known"},
      {"move", "{'position': 1, 'x_mm': -5}", "does not belong"},
      {"move", "{'x_mm': -5}", "y_mm must be a number"},
      {"move", "{'x_mm': 1e999, 'y_mm': -5}", "x_mm must be a number"},
      {"move", "{'x_mm': NaN, 'y_mm': -5}", "one JSON object"},
      {"move", "{'x_mm': -5, 'x_mm': -6, 'y_mm': -5}", "each name once"},
      {"move", "{'x_mm': 5, 'y_mm': -5}", "outside the travel"},
      {"move?position=1", "", "values go in the body"},
      {"jog", "{'dx_mm': 50}", "outside the travel"},
      {"jog", "{'dx': -1}", "it takes dx_mm, dy_mm"},
      {"jog", "json=%zz", "one JSON object"},
      {"pattern", "[1]", "one JSON object"},
      {"pattern", "{'states': [1, 2]}", "16 whole numbers"},
      {
        "pattern", "{'states': [" + fifteen + "4]}", "element 16 must be a whole number from 0 to 3"
      },
      {"pattern", "{'states': [" + fifteen + "null]}", "element 16"},
      {"pattern", "{'slot': 18}", "from 1 to 17"},
      {"pattern", "{'azimuth_deg': 91}", "from -90 to 90"},
      {"snapshot", "{'frames': 2}", "no fields"},
    };
    try (StageRig rig = Controlled.stage(StageKind.GRBL);
        Controlled control = new Controlled(temp, Controlled.on(rig, StageKind.GRBL))) {
      control.post("home", "");
      JsonNode before = timeless(control.state());
      StagePoint place = rig.truePosition();

      for (String[] bad : cases) {
        control.assertFails(bad[0], bad[1], 400, "bad_request", bad[2]);
      }
      control.assertFails("state", "", 404, "no_such_route", "GET /v1/state");
      PageRequest home = PageRequest.of(URI.create(control.url()), "POST /v1/home");
      for (PageRequest foreign :
          List.of(
              home.with("Authorization", ""),
              home.with("Authorization", "Bearer 0"),
              home.with("Origin", "http://localhost:1"),
              home.with("Host", "elsewhere.invalid"))) {
        assertThat(foreign.json().path("code").asText()).isEqualTo("forbidden");
      }
      // A stop is obeyed whatever comes with it.
      control.post("stop", "now!");

      assertThat(timeless(control.state())).isEqualTo(before);
      assertThat(rig.truePosition()).isEqualTo(place);
    }
  }

  private static JsonNode timeless(JsonNode state) {
    state.path("devices").forEach(device -> ((ObjectNode) device).remove("age_s"));
    return state;
  }
}
