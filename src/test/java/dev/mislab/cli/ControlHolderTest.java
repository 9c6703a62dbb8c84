package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.campaign.plan.StageKind;
import dev.mislab.campaign.sim.stage.StageRig;
import dev.mislab.device.StagePoint;
import dev.mislab.testing.Browser;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Several clients on one bench. A request with no query is one from a script that has no name. */
class ControlHolderTest {
  private static final String TAB = "?client=browser+tab+1";
  private static final String OTHER_TAB = "?client=browser+tab+2";
  private static final String NAMED = "?client=sweep";

  @TempDir Path temp;

  @Test
  void aNamelessScriptNeverGetsAnothersPatternOrPlace() throws IOException {
    try (Controlled control = new Controlled(temp, Controlled.CLEAR)) {
      control.post("pattern" + TAB, "{'slot': 1}");
      control.post("move", "{'position': 1}");
      JsonNode own = control.post("pattern", "{'slot': 2}").path("states");
      for (String route : new String[] {"origin", "home", "meter"}) {
        control.assertFails(route + TAB, "", 409, "held", "a script holds the bench");
      }
      control.post("stop" + TAB, "");
      assertThat(control.post("snapshot", "").path("states")).isEqualTo(own);

      control.post("take" + TAB, "");
      control.post("pattern" + TAB, "{'slot': 3}");
      control.post("jog" + TAB, "{'dx_mm': 1}");
      control.assertFails("move", "{'position': 1}", 409, "taken_over", "browser tab 1 took");
      control.post("release" + TAB, "");

      control.assertFails("snapshot", "", 409, "not_as_asked", "set it again");
      control.post("pattern", "{'slot': 2}");
      control.assertFails("snapshot", "", 409, "not_as_asked", "move it again");
      control.post("move", "{'position': 1}");
      assertThat(control.post("snapshot", "").path("states")).isEqualTo(own);
    }
  }

  @Test
  void aScriptThatIsStartedAgainMayMeasureWhatATabHasPainted() throws IOException {
    try (Controlled control = new Controlled(temp, Controlled.CLEAR)) {
      control.post("pattern", "{'slot': 2}");
      control.post("take" + TAB, "");
      JsonNode painted = control.post("pattern" + TAB, "{'slot': 3}").path("states");
      control.post("release" + TAB, "");
      control.assertFails("snapshot", "", 409, "taken_over", "took the bench over");

      control.state();

      assertThat(control.post("snapshot", "").path("states")).isEqualTo(painted);
    }
  }

  @Test
  void takingOverHaltsTheHoldersMoveAndNoMoveWaitsForAnother() throws IOException {
    try (StageRig rig = Controlled.stage(StageKind.GRBL);
        Controlled control = new Controlled(temp, Controlled.on(rig, StageKind.GRBL))) {
      StagePoint home = Controlled.place(control.post("home" + NAMED, ""));
      var move = control.begin("move" + NAMED, "{'x_mm': -190, 'y_mm': -190}");
      Controlled.awaitMotion(rig, home);
      control.assertFails("jog", "{'dx_mm': -1}", 409, "held", "sweep holds the bench");
      control.assertFails("jog" + NAMED, "{'dx_mm': -1}", 503, "busy", "could not start at once");

      control.post("take" + TAB, "");

      assertThat(move.join().json().path("code").asText()).isEqualTo("taken_over");
      control.assertHaltedBefore(rig, new StagePoint(-190, -190));
      control.post("take" + TAB, "");
      control.assertFails("home" + OTHER_TAB, "", 409, "held", "browser tab 1");
      long longAgoMs = control.post("watch" + TAB, "").path("clock_ms").asLong() - 60_000;
      control.assertFails("home" + TAB + "&seen=" + longAgoMs, "", 503, "busy", "dropped");
    }
  }

  @Test
  void aScriptWaitsForAFailingRadioUntilSomeonePressesStop() throws IOException {
    CampaignText failing =
        Controlled.CLEAR.with(
            "retry.attempts = 1000",
            "sim.faults = [{kind = 'radio_short_reply', at = 1, count = 1000}]");
    try (Controlled control = new Controlled(temp, failing)) {
      control.assertFails("snapshot" + TAB, "", 503, "device_fault", "");
      var snapshot = control.begin("snapshot", "");
      await()
          .atMost(Browser.PATIENCE)
          .until(() -> control.state().at("/devices/radio/health").asText(), "retrying"::equals);
      await().during(Duration.ofMillis(500)).until(() -> !snapshot.isDone());

      assertThat(control.post("stop" + TAB, "").path("was_moving").asBoolean()).isFalse();

      assertThat(snapshot.join().json().path("code").asText()).isEqualTo("stopped");
    }
  }

  @Test
  void pythonHearsOfATakeOverAndCanTakeTheBenchBack() throws IOException {
    String script =
        """
        import sys, urllib.request, mislab
        api, token = sys.argv[1].split("#")
        def tab(route, body=b""):
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(urllib.request.Request(
                f"{api}v1/{route}?client=browser+tab+1", body, {"Authorization": "Bearer " + token}))
        with mislab.join(sys.argv[1]) as bench:
            own = bench.beam(20)
            assert bench.state()["holder"].startswith("Python process ")
            tab("take")
            tab("pattern", b'{"slot": 3}')
            try:
                bench.snapshot()
                sys.exit("it got a snapshot")
            except mislab.MislabError as error:
                assert error.code == "taken_over"
            bench.take_over()
            bench.beam(20)
            assert (bench.snapshot().states == own).all()
        """;
    try (Controlled control = new Controlled(temp, Controlled.CLEAR)) {
      ControlScriptsTest.succeed(ControlScriptsTest.python(temp, script, control.url()));
      assertThat(control.state().path("holder").isNull()).isTrue();
    }
  }
}
