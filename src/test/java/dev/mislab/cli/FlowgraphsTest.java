package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.mislab.api.bench.Setup;
import dev.mislab.base.Text;
import dev.mislab.device.Capture;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The shipped flowgraphs in GNU Radio, with stand-ins for the radio blocks only. */
class FlowgraphsTest {
  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final String SHIPPED = "firmware-protocol/gnuradio/";
  private static final String UHD = SHIPPED + "mislab_uhd.py";
  private static final String SOAPY = SHIPPED + "mislab_soapy.py";
  private static final String TWO_X310S = "addr0=a,addr1=b";
  private static String python;

  @TempDir Path folder;
  private final List<Process> started = new ArrayList<>();
  private String zmq;
  private RadioSettings radio;

  @BeforeAll
  static void findGnuRadio() {
    python = Programs.python("gnuradio");
  }

  @AfterEach
  void stopFlowgraphs() throws InterruptedException {
    for (Process process : started) {
      process.destroyForcibly().waitFor();
    }
  }

  /** A B210 doubles the time that this flowgraph sets, so the service must not believe it. */
  @Test
  void theReleasedFlowgraphStillWorks() throws IOException {
    Programs.Result compiled =
        Programs.run(
            PATIENCE,
            Programs.require("grcc"),
            "-o",
            folder.toString(),
            SHIPPED + "mislab_usrp.grc");
    assertThat(compiled.exitCode()).as(compiled.toString()).isZero();
    writePilots(2, 2, 20e3, 5.8e9);
    start(folder.resolve("mislab_usrp.py").toString(), "--sample-rate", "20e3");

    try (RunningService service = serve()) {
      assertHearsThePilots(service, "guard");
      Cli conform = Cli.run("conform", service.address());
      assertThat(conform.exitCode()).as(conform.out()).isZero();
    }
  }

  @Test
  void aB210WithAReferenceKeepsThisComputersTime() throws IOException {
    assertUsrpsWork(1, 2, "--rx-gain 40,10");
  }

  @Test
  void severalUsrpsKeepThisComputersTime() throws IOException {
    assertUsrpsWork(3, 4, "--clock external --device " + TWO_X310S);
  }

  @Tag("slow")
  @ParameterizedTest
  @CsvSource({
    "1, 1, --clock internal",
    "2, 1, --clock internal",
    "2, 2, --clock internal",
    "1, 2, --clock external",
    "2, 2, --clock external --tx-device serial=1 --rx-device serial=2",
    "1, 2, --tx-device serial=1 --rx-device serial=2"
  })
  void soDoOtherBenchesOfB210s(int tx, int channels, String options) throws IOException {
    assertUsrpsWork(tx, channels, options);
  }

  @Test
  void aPlutoTransmitsToAHackRfInAnotherProcess() throws IOException {
    writePilots(1, 1, 1e6, 2.45e9);
    Process transmitter = start(SOAPY, "transmit", "--device", "driver=plutosdr");
    assertThat(transmitter.inputReader(StandardCharsets.UTF_8).readLine()).startsWith("Running");
    await().atMost(PATIENCE).until(() -> Files.exists(folder.resolve("air.npy")));
    Process receiver = start(SOAPY, "receive", "--device", "driver=hackrf");
    assertThat(receiver.inputReader(StandardCharsets.UTF_8).lines().limit(2).toList().get(1))
        .endsWith("--channels 1 --sample-rate-hz 1000000 --guard-ms 182");

    try (RunningService service = serve()) {
      assertHearsThePilots(service, "guard");
    }
  }

  @Tag("slow")
  @Test
  void onePlutoDoesBoth() throws IOException {
    writePilots(1, 1, 250e3, 2.45e9);
    start(SOAPY, "both", "--device", "driver=plutosdr");

    try (RunningService service = serve()) {
      assertHearsThePilots(service, "guard");
    }
  }

  @Test
  void aCarrierThatThePlutoIgnoresIsRefused() throws IOException {
    assertRefused(SOAPY, "receive --device driver=plutosdr", "tuned to 2400 MHz, not 5800");
  }

  @Tag("slow")
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      soapy | both --device driver=hackrf                          | cannot transmit while it receives
      soapy | receive --device driver=hackrf --rx-gain 120         | from 0 to 116 dB
      soapy | receive --device driver=hackrf --channels 2          | Unsupported number of channels
      uhd   | --device addr0=a,addr1=b                             | add --clock external
      uhd   | --clock external --device addr0=a,addr1=b,no_ref=1   | USRP 1 of the transmitter does not lock
      uhd   | --clock external --device addr0=a,addr1=b,no_pps=0   | USRP 0 of the receiver sees no PPS
      uhd   | --clock external --device addr0=a,addr1=b,no_pps=1   | USRP 1 of the transmitter sees no PPS
      uhd   | --clock external --device addr0=a,addr1=b,unlock=1   | has lost its lock
      uhd   | --device addr=a --sample-rate 3e6                    | samples at 2985074.6
      uhd   | --rx-gain 1,2,3                                      | 3 values for 2 channel
      uhd   | --channels 3                                         | that it has the channels
      uhd   | --pilots nowhere                                     | mislab waveform
      """)
  void aWrongBenchIsRefused(String driver, String options, String message) throws IOException {
    assertRefused(driver.equals("uhd") ? UHD : SOAPY, options, message);
  }

  private void assertRefused(String script, String options, String message) throws IOException {
    writePilots(1, 1, 1e6, 5.8e9);
    Programs.Result result = Programs.run(PATIENCE, flowgraph(script, options.split(" ", -1)));

    assertThat(result.err()).contains("error: ", message).doesNotContain("Traceback");
    assertThat(result.exitCode()).isEqualTo(1);
  }

  private void assertUsrpsWork(int tx, int channels, String options) throws IOException {
    writePilots(tx, channels, 20e3, 5.8e9);
    Process flowgraph = start(UHD, (options + " --channels " + channels).split(" ", -1));
    assertThat(flowgraph.inputReader(StandardCharsets.UTF_8).lines().limit(2))
        .endsWith(
            Text.format(
                "Now run: mislab capture-service --zmq %s --channels %d --sample-rate-hz 20000",
                zmq, channels));

    try (RunningService service = serve()) {
      assertHearsThePilots(service, "timed");
    }
  }

  private void assertHearsThePilots(RunningService service, String freshness) {
    Capture block = GnuRadioTest.awaitBlock(radio.withService(service.address()), freshness);
    ComplexMatrix y = radio.newReceiver().process(block.iq(), 0, "").y();

    ComplexMatrix expected = new ComplexMatrix(radio.rx(), radio.tx());
    for (int r = 0; r < radio.rx(); r++) {
      for (int t = 0; t < radio.tx(); t++) {
        expected.set(r, t, Complex.polar(0.01 * (r + 1), t * Math.PI / 2));
      }
    }
    assertThat(y.distanceSquared(expected) / expected.energy()).isLessThan(1e-3);
  }

  private void writePilots(int tx, int rx, double rateHz, double carrierHz) throws IOException {
    String toml =
        Text.format(
            "[radio]%ntx = %d%nrx = %d%nsample_rate_hz = %.1f%ncarrier_hz = %.1f%n",
            tx, rx, rateHz, carrierHz);
    Path campaign = Files.writeString(folder.resolve("campaign.toml"), toml);
    Cli.json("waveform", campaign, "--out", folder.resolve("pilots"));
    radio = Setup.parse(toml).settings().radio();
    zmq = "tcp://127.0.0.1:" + Programs.freePort();
  }

  private RunningService serve() {
    return new RunningService(
        "--zmq", zmq, "--channels", radio.rx(), "--sample-rate-hz", radio.sampleRateHz());
  }

  private Process start(String script, String... options) throws IOException {
    Process process =
        flowgraph(script, options).redirectError(ProcessBuilder.Redirect.INHERIT).start();
    started.add(process);
    // A flowgraph that hangs must not leave the test waiting for its output.
    CompletableFuture.delayedExecutor(PATIENCE.toSeconds(), TimeUnit.SECONDS)
        .execute(process::destroyForcibly);
    return process;
  }

  private ProcessBuilder flowgraph(String script, String... options) {
    List<String> command =
        new ArrayList<>(
            List.of(
                python,
                "src/test/resources/gnuradio/stand_ins.py",
                folder.resolve("air.npy").toString(),
                script,
                "--pilots",
                folder.resolve("pilots.sigmf-data").toString(),
                "--publish",
                zmq));
    command.addAll(List.of(options));
    return new ProcessBuilder(command);
  }
}
