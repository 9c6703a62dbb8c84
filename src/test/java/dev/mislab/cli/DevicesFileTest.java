package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Text;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.DevicesFile;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Campaigns on a user's functions. */
class DevicesFileTest {
  private static final String TOY =
      """
      from toy import set_pattern, move, read
      def stop(): toy.log("stop")
      def close():
          print("closing")
          toy.log("close")
      """;
  private static final CampaignText CAMPAIGN =
      CampaignText.small()
          .with("training.slots = 24", "surface.settle_ms = 0", "stage.settle_ms = 0");
  private static final String MODULE = "python/mislab/devices.py";

  @TempDir private Path folder;
  private Path campaign;
  private Path run;

  @BeforeEach
  void writeCampaign() throws IOException {
    Programs.require("python3");
    campaign = CAMPAIGN.writeTo(folder.resolve("campaign.toml"));
    run = folder.resolve("run");
  }

  @Test
  void everyPassingFailureIsRetried() throws IOException {
    DevicesFile file =
        write(
            TOY
                + """
                timeout_s = 1
                def read():
                    n = toy.log("read")
                    if n in (140, 160, 161): raise OSError("no answer")
                    if n == 180: return complex("nan")
                    if n == 200: os._exit(7)
                    if n == 230: time.sleep(60)
                    if n == 260: return [1j, 2j]
                    return toy.read()
                def move(x, y):
                    if toy.log("move") == 6: os._exit(7)
                    toy.move(x, y)
                """);
    Cli cli = Cli.run("run", campaign, "--out", run, "--devices", file, "--json");

    assertSound(cli);
    assertThat(cli.parsed().path("findings").toString()).contains("carrier_assumed", "5.8 GHz");
    assertThat(cli.err())
        .contains(
            "OSError: no answer",
            "NaN",
            "exit code was 7",
            "hung in read() for 1 s",
            "time.sleep(60)",
            "frequencies_hz has 0",
            "closing");
    assertThat(file.events()).containsSubsequence("stop", "close").endsWith("close");
    assertThat(file.survivors()).isEmpty();
  }

  @Test
  void aFailedMoveStopsTheStageAndResumeAsksForTheFile() throws IOException {
    DevicesFile file =
        write(
            TOY
                + """
                def move(x, y):
                    if toy.log("move") == 4: raise RuntimeError("stalled")
                    toy.move(x, y)
                """);
    Cli failed = Cli.run("run", campaign, "--out", run, "--devices", file);
    assertThat(failed.exitCode()).isEqualTo(3);
    assertThat(failed.err())
        .contains("bench.py\", line", "RuntimeError: stalled", "--devices " + file);
    assertThat(file.events()).endsWith("move", "stop", "close");

    Cli.assertRefused("name it again", "resume", run);
    Cli.assertRefused("name it again", "resume", run, "--campaign", campaign);
    assertThat(file.events()).containsOnlyOnce("close");
    assertSound(Cli.run("resume", run, "--devices", file, "--json"));
    assertThat(Cli.run("steer", run, "--devices", file).out())
        .contains("The estimate predicts the bench");
    Cli.assertRefused("the same devices", "steer", run, "--devices", write("from toy import read"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          def read(): return 1 / 0                                     | 3 | ZeroDivisionError
          def read(): return -40.0                                     | 3 | name it read_power_dbm
          def read(): pass                                             | 3 | but got None
          read = lambda: [[1j]] * (1 if toy.log("read") < 30 else 2)   | 3 | now gives 2 x 1
          async def set_pattern(states): pass                          | 3 | without async
          frequencies_hz = 5.8                                         | 3 | give them in Hz
          def read(:                                                    | 3 | SyntaxError
          from toy import read_power_dbm                               | 2 | defines both
          """)
  void aLastingFailureIsExplained(String python, int exitCode, String reason) throws IOException {
    DevicesFile file = write(TOY + python);
    Cli cli =
        Cli.run("run", campaign, "--out", run, "--devices", file, "--set", "retry.attempts=1");

    assertThat(cli.err()).contains(reason);
    assertThat(cli.exitCode()).isEqualTo(exitCode);
    assertThat(file.survivors()).isEmpty();
  }

  @Test
  void aFileMayStandForOneDeviceBesideOurDrivers() throws IOException {
    JsonNode result =
        Cli.json("run", campaign, "--out", run, "--devices", write("from toy import set_pattern"));

    assertThat(result.required("cascade_nmse_db").asDouble()).isLessThan(-15);
    assertThat(result.path("simulated").asBoolean()).isTrue();
  }

  @Test
  void powerAloneIsFitted() throws IOException {
    CAMPAIGN.with("training.vary = true", "training.slots = 32").writeTo(campaign);
    DevicesFile file = write("from toy import set_pattern, move, read_power_dbm");

    assertSound(Cli.run("run", campaign, "--out", run, "--devices", file, "--json"));
  }

  @ParameterizedTest
  @CsvSource({
    "1, 'from toy import set_pattern, read'",
    "2, 'import nanovna; from toy import set_pattern, move'"
  })
  void theManualsRecipesWork(int recipe, String rest) throws IOException {
    String code =
        Files.readString(Path.of("docs/devices.md"))
            .split("```python\n", -1)[recipe]
            .split("```", -1)[0];
    DevicesFile file = write(rest + "\n" + code.replace("\"/dev/ttyACM0\"", "nanovna.path"));
    String command = Text.format("'%s' %s '%s'", Programs.python("serial"), MODULE, file);

    assertSound(Cli.run("run", campaign, "--out", run, "--devices", command, "--json"));
    assertThat(file.events()).endsWith("close");
  }

  /** The move blocks signals, as a library may, and only stop() releases it. */
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aSignalInMidMoveStopsTheStageAndLeavesNoProcess(boolean killed) throws Exception {
    DevicesFile file =
        write(
            TOY
                + """
                import signal, subprocess, threading
                toy.log("pid=%d" % subprocess.Popen(["sleep", "600"]).pid)
                stopped = threading.Event()
                def stop():
                    print("stopping")
                    toy.log("stop")
                    stopped.set()
                def move(x, y):
                    if toy.log("move") == 4:
                        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
                        toy.log("moving")
                        stopped.wait()
                    toy.move(x, y)
                """);
    Process mislab =
        new ProcessBuilder(
                ComposeTest.mislab(
                    List.of("run", "" + campaign, "--out", "" + run, "--devices", "" + file)))
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .start();
    try {
      await().atMost(Duration.ofMinutes(2)).until(() -> file.events().contains("moving"));
      assertThat(Cli.run("check", campaign, "--devices", file).err())
          .contains("in use by another mislab");
      (killed ? mislab.destroyForcibly() : mislab).destroy();
      await()
          .atMost(Duration.ofMinutes(1))
          .until(() -> !mislab.isAlive() && file.survivors().isEmpty());
    } finally {
      mislab.destroyForcibly();
      file.survivors().forEach(ProcessHandle::destroyForcibly);
    }

    assertThat(file.events())
        .containsSubsequence("moving", "stop", "close")
        .containsOnlyOnce("close");
    if (killed) {
      assertSound(Cli.run("resume", run, "--devices", file, "--json"));
    }
  }

  @Test
  void aProcessThatListensServesItsOwnFunctions() throws IOException {
    Path notebook =
        write(
                TOY
                    + """
                    import subprocess
                    sys.path.insert(0, sys.argv[1])
                    from devices import Listener, TOKEN_VARIABLE
                    def check(token):
                        listener = Listener(globals())
                        env = {**os.environ, TOKEN_VARIABLE: token or listener.token}
                        mislab = subprocess.Popen(sys.argv[2:] + [listener.address], env=env)
                        listener.serve(lambda: mislab.poll() is None)
                        toy.log("exit=%d" % mislab.returncode)
                    check("wrong")
                    check(None)
                    """)
            .path();
    List<String> command =
        new ArrayList<>(
            List.of(Programs.require("python3"), "" + notebook, "" + Path.of(MODULE).getParent()));
    command.addAll(ComposeTest.mislab(List.of("conform", "--elements", "16", "--devices")));
    Programs.Result result = Programs.run(Duration.ofMinutes(2), new ProcessBuilder(command));

    assertThat(new DevicesFile(notebook).events())
        .as(result.out() + result.err())
        .containsExactly("close", "exit=3", "stop", "close", "exit=0");
  }

  @ParameterizedTest
  @CsvSource({
    "'\"error\": \"unknown\"', 0, 4 passed",
    "'\"result\": null', 3, 'a result, not an error'"
  })
  void conformTestsAProgramInAnotherLanguage(String unknown, int exitCode, String verdict)
      throws IOException {
    Path script =
        Files.writeString(
            folder.resolve("my bench.sh"),
            """
            #!/usr/bin/env bash
            exec 3<>/dev/tcp/127.0.0.1/$MISLAB_DEVICES_PORT
            echo $MISLAB_DEVICES_TOKEN >&3
            while read -r call <&3; do
              case $call in
                *describe*) body='"result": {"version": 1, "functions": ["read", "set_gain"]}' ;;
                *read*) body='"result": {"re": [[1, 2]], "im": [[0, 1]]}' ;;
                *) body='UNKNOWN' ;;
              esac
              echo "{\\"id\\": ${call//[^0-9]/}, $body}" >&3
            done
            """
                .replace("UNKNOWN", unknown));
    assertThat(script.toFile().setExecutable(true)).isTrue();
    Object command = exitCode == 0 ? script : Programs.require("bash") + " \"" + script + '"';
    Cli cli = Cli.run("conform", "--devices", command);

    assertThat(cli.out()).contains(verdict);
    assertThat(cli.exitCode()).isEqualTo(exitCode);
  }

  private DevicesFile write(String python) throws IOException {
    return DevicesFile.write(folder, python);
  }

  /** MS2 adds 90 degrees, which a fit finds only if patterns, places and readings agree. */
  private static void assertSound(Cli cli) {
    assertThat(cli.exitCode()).as(cli.err()).isZero();
    JsonNode result = cli.parsed();
    assertThat(result.path("simulated").asBoolean(true)).isFalse();
    assertThat(result.path("trustworthy").asBoolean()).as("%s", result).isTrue();
    assertThat(result.required("theta"))
        .hasSize(4)
        .allSatisfy(
            theta ->
                assertThat(
                        Math.abs(
                            Math.toDegrees(
                                Math.atan2(
                                    theta.path("im").asDouble(), theta.path("re").asDouble()))))
                    .isCloseTo(90, within(2.0)));
  }
}
