package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.device.Capture;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.capture.CaptureClient;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.IqBlock;
import dev.mislab.model.settings.SettingsTable;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CaptureServiceCommandTest {
  @TempDir Path folder;

  @Test
  void theWaveformPlayedBackIsTheIdentityChannel() throws IOException {
    try (RunningService service = new RunningService("--sigmf", waveform());
        CaptureClient client = new CaptureClient(settings(service, ""))) {
      RadioSettings settings = settings(service, "");
      DeviceDescription described = client.connect();
      Capture first = client.capture("a", settings.captureSamples());
      Capture second = client.capture("b", settings.captureSamples());

      assertThat(service.warnings()).isEqualTo("[]");
      assertThat(described.simulated()).isTrue();
      assertThat(described.warnings()).singleElement().asString().contains("plays a recording");
      assertThat(second.streamId()).isNotEqualTo(first.streamId());
      ComplexMatrix identity =
          ComplexMatrix.of(3, 3, (r, t) -> r == t ? Complex.ONE : Complex.ZERO);
      assertThat(settings.newReceiver().process(first.iq(), 0, "").y().distanceSquared(identity))
          .isLessThan(1e-12);
      assertThat(Cli.run("conform", service.address()).exitCode()).isZero();
    }
  }

  @Test
  void saysThatARecordingOfSomethingElseHasNoPilot() throws IOException {
    Path meta = waveform();
    SplittableRandom random = new SplittableRandom(1);
    IqBlock tone = IqBlock.zeros(3, 6000);
    for (int i = 0; i < 3 * tone.samples(); i++) {
      int sample = i / 3;
      Complex value = Complex.polar(0.3, 0.7 * sample).plus(Complex.gaussian(random).times(1e-3));
      tone.set(sample, i % 3, value.re(), value.im());
    }
    Files.write(folder.resolve("pilots.sigmf-data"), tone.toBytes());

    try (RunningService service = new RunningService("--sigmf", meta)) {
      assertThat(service.warnings()).contains("no pilot found");
    }
  }

  @Test
  void aWrongOrMissingFieldOfTheMetaFileIsNamed() throws IOException {
    Path meta = waveform();
    String right = Files.readString(meta);
    Files.writeString(meta, right.replace("cf32_le", "cf64_le"));
    try (RunningService service = new RunningService("--sigmf", meta)) {
      assertThat(service.warnings()).contains("core:datatype is cf64_le", "read with cf32_le");
    }
    Files.writeString(meta, right.replace("core:sample_rate", "rate"));
    Cli.assertRefused("has no core:sample_rate", "capture-service", "--sigmf", meta);
  }

  @Test
  void demandsItsToken() throws IOException {
    Path token = Files.writeString(folder.resolve("token"), "open-sesame\n");
    Path wrong = Files.writeString(folder.resolve("wrong"), "closed-sesame\n");
    try (RunningService service = new RunningService("--sigmf", waveform(), "--token-file", token);
        CaptureClient known = new CaptureClient(settings(service, "token_file='" + token + "'"));
        CaptureClient other = new CaptureClient(settings(service, "token_file='" + wrong + "'"))) {
      assertThat(known.connect().toString()).doesNotContain("sesame");
      assertThatThrownBy(other::connect)
          .hasMessageContaining("MISLAB_CAPTURE_TOKEN")
          .hasMessageNotContaining("sesame");
    }
  }

  @Test
  void theControllerHearsWhyAStreamGivesNothing() throws IOException {
    String silent = "tcp://127.0.0.1:" + Programs.freePort();
    try (RunningService service =
            new RunningService("--zmq", silent, "--channels", 3, "--sample-rate-hz", 1e6);
        CaptureClient client = new CaptureClient(settings(service, "timeout_ms=60000"))) {
      client.connect();

      assertThatThrownBy(() -> client.capture("a", 10)).hasMessageContaining("start the flowgraph");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "--port 0, give one source",
    "--zmq tcp://127.0.0.1:1 --sample-rate-hz 1e6, give --channels a value",
    "--zmq tcp://127.0.0.1:1 --channels 2 --sample-rate-hz NaN, give --sample-rate-hz a value",
    "--zmq tcp://*:5555 --channels 2 --sample-rate-hz 1e6, is not a host and port",
    "--sigmf absent, absent.sigmf-meta"
  })
  void refusesBadOptions(String options, String message) {
    Cli cli = Cli.run((Object[]) ("capture-service " + options).split(" ", -1));

    assertThat(cli.exitCode()).isEqualTo(2);
    assertThat(cli.err()).contains(message);
  }

  @Test
  void theWaveformOverwritesNothingWithoutForce() throws IOException {
    Path meta = waveform();
    Path campaign = folder.resolve("campaign.toml");

    assertThat(Cli.run("waveform", campaign, "--out", meta).err()).contains("--force");
    Cli.json("waveform", campaign, "--out", meta, "--force");
    assertThat(folder.resolve("pilots.sigmf-data")).hasSize(64 * 3 * 8);
  }

  private Path waveform() throws IOException {
    Path campaign = Files.writeString(folder.resolve("campaign.toml"), "[radio]\ntx = 3\n");
    Path out = folder.resolve("pilots");
    return Path.of(
        Cli.json("waveform", campaign, "--out", out, "--frames", 40).get("meta").asText());
  }

  private static RadioSettings settings(RunningService service, String more) {
    return RadioSettings.read(SettingsTable.parse("rx=3\ntx=3\n" + more))
        .withService(service.address());
  }
}
