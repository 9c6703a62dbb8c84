package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.api.bench.Setup;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.StageKind;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.campaign.sim.stage.StageRig;
import dev.mislab.device.StagePoint;
import dev.mislab.math.Complex;
import dev.mislab.math.Decibels;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.testing.Programs;
import dev.mislab.testing.Scripts;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The Python module and the MATLAB function, with the examples as they stand in the manual. */
class ControlScriptsTest {
  @TempDir Path temp;

  @Test
  void thePythonExampleStartsAServerFindsAGoodPatternAndEndsTheServer() throws IOException {
    Controlled.CLEAR.writeTo(Files.createDirectory(temp.resolve("lab")).resolve("campaign.toml"));

    String printed =
        succeed(python(temp, example("python") + "assert bench._server.returncode == 0"));

    assertNearlyCoherent(printed);
  }

  @Test
  void theMatlabExampleDoesTheSameInOctave() throws IOException {
    try (Controlled control = new Controlled(temp, Controlled.CLEAR)) {
      String printed =
          Scripts.octave(
              temp,
              Text.format(
                      "addpath('%s'); url = '%s';%n",
                      Path.of("matlab").toAbsolutePath(), control.url())
                  + example("matlab")
                  + "mislab(url, 'pattern', 'states', [0 1 2 3; zeros(3, 4)]);"
                  + "try; mislab(url, 'move', 'position', 99); catch e; disp([e.identifier ' ' e.message]); end");

      assertNearlyCoherent(printed);
      assertThat(printed).contains("mislab:bad_request position must be");
      assertThat(control.state().path("pattern").toString()).startsWith("[0,1,2,3,0,0");
    }
  }

  @Test
  void pythonJoinsAServerHearsOfErrorsAndLoadsARun() throws IOException {
    String script =
        """
        import sys, warnings, numpy as np, mislab
        warnings.simplefilter("error")
        def code(step):
            try:
                step()
            except mislab.MislabError as error:
                return error.code
            except mislab.MislabWarning:
                return "warned"
        with mislab.join(sys.argv[1]) as bench, mislab.join(sys.argv[1]) as other:
            bench.move(np.int64(2))
            bench.jog(dy_mm=25)
            bench.pattern(np.eye(4))
            snapshot = bench.snapshot()
            assert (snapshot.position, snapshot.y.shape, snapshot.states[5]) == (5, (2, 2), 1)
            assert code(lambda: bench.pattern(np.ones(16) * 1j)) == "bad_request"
            assert code(lambda: bench.move(x_mm=1, y_mm=1)) == "bad_request"
            assert list(other.beam(0)) == [0] * 16 and other.meter()["problem"] is None
            assert code(bench.snapshot) == "warned"
            bench.stop()
        assert code(lambda: mislab.join(sys.argv[1] + "0")) == "forbidden"
        warnings.simplefilter("ignore")
        run, result = mislab.load_run(sys.argv[2]), mislab.load_result(sys.argv[2])
        assert run["Y"].shape[2] == run["C"].shape[0] and run["simulated"] is True
        assert result["cascade"].shape[1] == run["C"].shape[1] and result["trustworthy"] is True
        """;
    try (Controlled control = new Controlled(temp, Controlled.CLEAR)) {
      succeed(
          python(
              temp,
              script,
              control.url(),
              Path.of("src/test/resources/release-1/finished").toAbsolutePath().toString()));
    }
  }

  @Test
  void aScriptThatEndsWithoutClosingLetsGoOfTheBench() throws IOException {
    try (Controlled control = new Controlled(temp, Controlled.CLEAR)) {
      succeed(python(temp, "import sys, mislab; mislab.join(sys.argv[1]).beam(0)", control.url()));

      assertThat(control.state().required("holder").isNull()).isTrue();
    }
  }

  @Test
  void killingTheClientHaltsItsMoveAndLeavesTheServerUsable() throws IOException {
    String script = "import sys, mislab; mislab.join(sys.argv[1]).move(x_mm=-150, y_mm=-150)";
    try (StageRig rig = Controlled.stage(StageKind.GRBL);
        Controlled control = new Controlled(temp, Controlled.on(rig, StageKind.GRBL))) {
      StagePoint home = Controlled.place(control.post("home", ""));
      Process client = python(temp, script, control.url()).start();
      try {
        Controlled.awaitMotion(rig, home);
      } finally {
        client.destroyForcibly();
      }

      control.assertHaltedBefore(rig, new StagePoint(-150, -150));
      control.post("jog", "{'dx_mm': -0.1}");
      control.post("snapshot", "");
    }
  }

  @Test
  void theServerIsSetApartFromCtrlCOnEverySystem() throws IOException {
    String script =
        """
        import mislab
        from unittest import mock
        for system, session, flags in [("Windows", False, 0x200), ("Linux", True, 0)]:
            with mock.patch("platform.system", return_value=system), \\
                    mock.patch("subprocess.Popen", side_effect=OSError) as popen:
                try:
                    mislab.start("campaign.toml")
                except OSError:
                    pass
            given = popen.call_args.kwargs
            assert (given["start_new_session"], given["creationflags"]) == (session, flags)
        """;
    succeed(python(temp, script));
  }

  /** A script that can import the module, which starts mislab from the tests' own classes. */
  static ProcessBuilder python(Path folder, String script, String... arguments) throws IOException {
    Path launcher = folder.resolve("launcher");
    Files.writeString(
        launcher,
        Text.format(
            "#!/bin/sh\nexec '%s/bin/java' -XX:TieredStopAtLevel=1 -XX:+UseSerialGC dev.mislab.cli.Main \"$@\"\n",
            System.getProperty("java.home")));
    assertThat(launcher.toFile().setExecutable(true)).isTrue();
    ProcessBuilder builder =
        new ProcessBuilder(Programs.python("numpy"), "-B", "-c", script).directory(folder.toFile());
    builder.command().addAll(List.of(arguments));
    builder.environment().put("PYTHONPATH", Path.of("python").toAbsolutePath().toString());
    builder.environment().put("MISLAB_PROGRAM", launcher.toString());
    builder
        .environment()
        .put(
            "CLASSPATH",
            Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
                .map(entry -> Path.of(entry).toAbsolutePath().toString())
                .collect(Collectors.joining(File.pathSeparator)));
    return builder;
  }

  static String succeed(ProcessBuilder script) {
    Programs.Result result = Programs.run(Duration.ofMinutes(10), script);
    assertThat(result.exitCode()).as(result.err()).isZero();
    return result.out();
  }

  private static String example(String language) throws IOException {
    Matcher example =
        Pattern.compile("(?s)```" + language + "\n(.*?)```")
            .matcher(Files.readString(Path.of("docs/control.md")));
    assertThat(example.find()).isTrue();
    return example.group(1);
  }

  /** The true power of the printed states is as printed, and near that of all paths in phase. */
  private void assertNearlyCoherent(String printed) throws IOException {
    Setup setup = Setup.parse(Controlled.CLEAR.toString());
    SimRig.writeTruth(Plan.of(setup.settings()), setup.sim(), temp.resolve("truth.npz"));
    ArrayFile truth = ArrayFile.read(temp.resolve("truth.npz"));
    String[] words = printed.lines().findFirst().orElseThrow().split(" ", -1);
    Complex sum = Complex.ZERO;
    double inPhase = 0;
    for (int m = 0; m < 16; m++) {
      Complex path = truth.matrix("cascade").get(0, m).times(truth.matrix("D").get(0, m));
      sum = sum.plus(path.times(Complex.polar(1, Math.PI / 2 * Integer.parseInt(words[3 + m]))));
      inPhase += path.magnitude();
    }
    assertThat(Double.parseDouble(words[1]) - Decibels.of(sum.power())).isBetween(-0.2, 0.2);
    assertThat(Decibels.of(sum.power() / (inPhase * inPhase))).isGreaterThan(-2);
  }
}
