package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.mislab.api.Campaign;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.campaign.sim.stage.StageEmulator;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Programs;
import dev.mislab.testing.PseudoTerminal;
import dev.mislab.testing.Trials;
import dev.mislab.testing.Wiretap;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Signals to the packaged program while a stage on a pseudo-terminal moves, judged by the emulated
 * carriage.
 */
class StoppingIT {
  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final List<String> SIGNALS = List.of("TERM", "HUP", "INT");
  private static final String LAUNCHER = "src/main/dist/bin/mislab";

  enum Driver {
    GRBL("[-60, -60]", "G1 X", new Travel(new StagePoint(-90, -90), new StagePoint(0, 0))),
    ZABER("[40, 40]", "move abs", new Travel(new StagePoint(0, 0), new StagePoint(90, 90)));

    final String origin;
    final String moveCommand;

    @SuppressWarnings("ImmutableEnumChecker") // A record of records.
    final Travel travel;

    Driver(String origin, String moveCommand, Travel travel) {
      this.origin = origin;
      this.moveCommand = moveCommand;
      this.travel = travel;
    }
  }

  /** A lab's own program, which does nothing about signals or logging. */
  public static final class LabProgram {
    private LabProgram() {}

    public static void main(String[] args) throws IOException {
      Campaign.read(Path.of(args[0])).run(Path.of(args[1]));
    }
  }

  @TempDir Path temp;

  @ParameterizedTest
  @EnumSource
  @Timeout(1800)
  void everySignalDuringAMoveStopsTheCarriage(Driver driver) throws Exception {
    for (int i = 0; i < Trials.of(1, 20).count(); i++) {
      try (Trial trial = new Trial(driver)) {
        trial.start("sh", LAUNCHER, "run", trial.file, "--out", trial.run);
        trial.signalOnceMoving(
            SIGNALS.get((i + (driver == Driver.GRBL ? 0 : 1)) % 3), driver.moveCommand);

        assertThat(trial.process.exitValue()).isEqualTo(130);
        assertThat(trial.output("err")).contains("mislab: interrupted").doesNotContain("cable");
      }
    }
  }

  @Test
  void ctrlCWhileHomingStopsTheCarriageAndTheShellsLoop() throws Exception {
    try (Trial trial = new Trial(Driver.GRBL)) {
      String loop = "for i in 1 2; do \"$@\"; echo went on; exit; done";
      String bash = Programs.require("bash");
      trial.start(bash, "-c", loop, "-", "sh", LAUNCHER, "run", trial.file, "--out", trial.run);
      trial.signalOnceMoving("INT", "$H");

      assertThat(trial.wire.sent()).contains("\030").doesNotContain(Driver.GRBL.moveCommand);
      assertThat(trial.output("out")).isEmpty();
      assertThat(trial.process.exitValue()).isEqualTo(130);
    }
  }

  @Test
  void aProgramOnTheJavaApiStopsTheCarriageTooAndPrintsNothing() throws Exception {
    try (Trial trial = new Trial(Driver.GRBL)) {
      // Only this class, so that the tests' own logging configuration stays out.
      String name = LabProgram.class.getName().replace('.', '/') + ".class";
      Path copy = temp.resolve("classes").resolve(name);
      Files.createDirectories(copy.getParent());
      Files.copy(Path.of("target/test-classes", name), copy);
      trial.start(
          Path.of(System.getProperty("java.home"), "bin", "java"),
          "-cp",
          "target/mislab.jar" + File.pathSeparator + temp.resolve("classes"),
          LabProgram.class.getName(),
          trial.file,
          trial.run);
      trial.signalOnceMoving("TERM", Driver.GRBL.moveCommand);

      assertThat(trial.wire.sent()).containsSubsequence("G1 X", "!", "\030");
      assertThat(trial.output("out")).isEmpty();
    }
  }

  /** A stage whose first move takes about a minute, and one process that drives it. */
  private final class Trial implements AutoCloseable {
    final Path folder = Files.createTempDirectory(temp, "trial");
    final Path file = folder.resolve("campaign.toml");
    final Path run = folder.resolve("run");
    final StageEmulator stage;
    final Wiretap wire;
    final PseudoTerminal terminal;
    Process process;

    Trial(Driver driver) throws IOException {
      CampaignText text =
          CampaignText.small()
              .with("stage.driver = '" + driver + "'", "stage.origin_mm = " + driver.origin)
              .with("stage.speed_mm_s = 1", "sim.stage_ringing_mm = 0");
      Setup setup = Setup.parse(text.toString());
      stage =
          new StageEmulator(
              setup.settings().stageKind(),
              setup.settings().stage(),
              setup.sim().stage(),
              driver.travel,
              TimeScale.REAL,
              FaultSchedule.NONE,
              new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      wire = new Wiretap(stage.address());
      terminal = PseudoTerminal.bridgedTo(wire.address(), folder);
      text.with("stage.port = '" + terminal.path() + "'").writeTo(file);
    }

    /** In a process group of its own, and with no signal ignored, as from a terminal. */
    void start(Object... words) throws IOException {
      List<String> command =
          new ArrayList<>(List.of(Programs.require("setsid"), "env", "--default-signal"));
      List.of(words).forEach(word -> command.add(word.toString()));
      ProcessBuilder builder =
          new ProcessBuilder(command)
              .redirectOutput(folder.resolve("out").toFile())
              .redirectError(folder.resolve("err").toFile());
      builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
      builder.environment().put("MISLAB_JAR", "target/mislab.jar");
      builder.environment().put("MISLAB_JAVA_OPTS", "-XX:TieredStopAtLevel=1");
      process = builder.start();
    }

    /** Signals the group once the command has set the carriage going, and sees it come to rest. */
    void signalOnceMoving(String signal, String command) throws Exception {
      String kill = "read go; kill -" + signal + " -" + process.pid();
      Process sender = new ProcessBuilder("sh", "-c", kill).start();
      try {
        until(() -> wire.sent().contains(command));
        StagePoint start = stage.truePosition();
        until(() -> stage.truePosition().distanceMm(start) > 0.05);
      } finally {
        sender.getOutputStream().close();
      }

      assertThat(process.waitFor(20, TimeUnit.SECONDS)).isTrue();
      StagePoint atExit = stage.truePosition();
      await("the carriage at rest after SIG" + signal)
          .during(Duration.ofMillis(200))
          .until(() -> stage.truePosition().equals(atExit));
    }

    String output(String stream) throws IOException {
      return Files.readString(folder.resolve(stream));
    }

    private void until(Callable<Boolean> condition) {
      await()
          .pollInterval(Duration.ofMillis(5))
          .atMost(PATIENCE)
          .failFast(() -> assertThat(process.isAlive()).as(output("err")).isTrue())
          .until(condition);
    }

    @Override
    public void close() throws IOException {
      if (process != null) {
        process.descendants().forEach(ProcessHandle::destroyForcibly);
        process.destroyForcibly();
      }
      terminal.close();
      wire.close();
      stage.close();
    }
  }
}
