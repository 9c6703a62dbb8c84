package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.mislab.campaign.sim.stage.StageRig;
import dev.mislab.device.StagePoint;
import dev.mislab.testing.Browser;
import dev.mislab.testing.Relay;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A campaign whose stage loses its link in a move. An interrupt is what Ctrl-C and Stop become. */
class StoppingTest {
  private final CompletableFuture<Cli> ended = new CompletableFuture<>();
  private StageRig rig;
  private Relay relay;
  private Thread campaign;

  @TempDir Path temp;

  @AfterEach
  void release() throws IOException {
    campaign.interrupt();
    ended.join();
    relay.close();
    rig.close();
  }

  @Test
  void aCampaignThatCannotGoOnHaltsTheCarriageOverANewLink() throws IOException {
    setOff(false);

    relay.fail(Relay.Outage.CUT);
    relay.mend();

    assertThat(ended.join().err()).contains("lost the stage").doesNotContain("Cut its power");
    StagePoint halted = rig.truePosition();
    await().during(Duration.ofMillis(200)).until(() -> rig.truePosition().equals(halted));
  }

  @Test
  void aStopThatCannotReachTheControllerIsTheCommandsFailure() throws IOException {
    setOff(true);
    relay.fail(Relay.Outage.HUNG);

    campaign.interrupt();

    assertThat(ended.join().exitCode()).isEqualTo(3);
    assertThat(ended.join().err()).contains("mislab: the stage did not confirm the stop. Cut its");
  }

  private void setOff(boolean homes) throws IOException {
    // This firmware does not restart when its port opens, so only a halt ends its move.
    rig =
        new StageRig(
            "stage_firmware = 'grblhal'\nstage_ringing_mm = 0\nhome = " + homes,
            StageRig.TRAVEL,
            0.01);
    relay = new Relay(rig.settings().port());
    Path file =
        Controlled.CLEAR
            .with("stage.port = '" + relay.address() + "'", "stage.home = " + homes)
            .with(
                "stage.speed_mm_s = 0.05",
                "stage.timeout_ms = 1000",
                "stage.origin_mm = [-150, -150]")
            .with("stage.travel_x_mm = [-200, 0]", "stage.travel_y_mm = [-200, 0]")
            .writeTo(temp.resolve("campaign.toml"));
    campaign = new Thread(() -> ended.complete(Cli.run("run", file, "--out", temp.resolve("run"))));
    campaign.start();
    await().atMost(Browser.PATIENCE).until(() -> rig.truePosition().xMm() < -12 || ended.isDone());
    assertThat(ended).isNotDone();
  }
}
