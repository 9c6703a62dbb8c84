package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.sim.RigObserver;
import dev.mislab.campaign.sim.RigOptions;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.device.Capture;
import dev.mislab.device.DeviceException;
import dev.mislab.device.capture.CaptureClient;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.estimate.Score;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GnuRadioTest {
  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final String CAMPAIGN =
      """
      [surface]
      broker = "%s"
      settle_ms = 0
      [stage]
      port = "%s"
      origin_mm = [-160.0, -160.0]
      settle_ms = 0
      [radio]
      service = "%s"
      reference_channel = 9
      sample_rate_hz = 50e3
      [training]
      positions = 4
      [sim]
      time_scale = 0
      """;

  @TempDir Path folder;
  private final List<Process> started = new ArrayList<>();

  @AfterEach
  void stopFlowgraphs() throws InterruptedException {
    for (Process process : started) {
      process.destroyForcibly().waitFor();
    }
  }

  @Tag("slow")
  @ParameterizedTest
  @ValueSource(strings = {"tags", "bare"})
  void aCampaignThroughGnuRadioIsAsAccurateAsWithoutIt(String sink) throws IOException {
    Setup setup = Setup.parse(Text.format(CAMPAIGN, "sim", "sim", "sim"));
    Plan plan = Plan.of(setup.settings());
    SimRig.writeTruth(plan, setup.sim(), folder.resolve("truth.npz"));
    RigOptions options = RigOptions.local(EnumSet.allOf(Role.class), 1, RigObserver.NONE);
    String zmq = "tcp://127.0.0.1:" + Programs.freePort();
    try (SimRig rig = SimRig.start(plan, setup.sim(), options);
        RunningService hasty = stream(zmq, 50);
        RunningService service = stream(zmq, 300)) {
      String emulator = rig.address(Role.RADIO).orElseThrow();
      double directDb = nmseDb(rig, emulator, "direct");
      python("pipeline.py", emulator, zmq, sink);
      awaitBlock(setup.settings().radio().withService(service.address()), "guard");

      assertThat(Cli.run("check", campaign(rig, hasty.address())).out())
          .contains("settling is too short");
      assertThat(nmseDb(rig, service.address(), sink)).isCloseTo(directDb, within(1.0));
      assertThat(directDb).isLessThan(-18);
    }
  }

  private static RunningService stream(String zmq, int guardMs) {
    return new RunningService(
        "--zmq", zmq, "--channels", 9, "--sample-rate-hz", 50e3, "--guard-ms", guardMs);
  }

  private Path campaign(SimRig rig, String service) throws IOException {
    String broker = rig.address(Role.SURFACE).orElseThrow();
    String toml = Text.format(CAMPAIGN, broker, rig.address(Role.STAGE).orElseThrow(), service);
    return Files.writeString(folder.resolve("campaign.toml"), toml);
  }

  private double nmseDb(SimRig rig, String service, String name) throws IOException {
    JsonNode result = Cli.json("run", campaign(rig, service), "--out", folder.resolve(name));
    double nmseDb =
        Score.nmseDb(
            ArrayFile.read(folder.resolve(name).resolve("result.npz")).matrix("cascade"),
            ArrayFile.read(folder.resolve("truth.npz")).matrix("cascade"));
    System.out.println(
        Text.format("%s: %.2f dB, warnings %s", name, nmseDb, result.get("warnings")));
    return nmseDb;
  }

  static Capture awaitBlock(RadioSettings radio, String freshness) {
    try (CaptureClient client = new CaptureClient(radio)) {
      return await()
          .atMost(PATIENCE)
          .ignoreException(DeviceException.class)
          .until(
              () ->
                  freshness.equals(client.connect().details().get("freshness"))
                      ? client.capture("first", radio.captureSamples())
                      : null,
              capture -> capture != null);
    }
  }

  private void python(String script, Object... arguments) throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Programs.python("gnuradio.uhd"));
    command.add("src/test/resources/gnuradio/" + script);
    List.of(arguments).forEach(argument -> command.add(argument.toString()));
    started.add(new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start());
  }
}
