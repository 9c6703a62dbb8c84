package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.TestArrays;
import dev.mislab.testing.Scripts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that the second release wrote open whole, and its clients and their callers still work. */
class SecondReleaseTest {
  @TempDir Path folder;

  @BeforeEach
  void copy() throws IOException {
    Release.SECOND.copyTo(folder);
  }

  @ParameterizedTest
  @ValueSource(strings = {"finished", "interrupted", "beams"})
  void aRunVerifiesAndIsReportedWithItsNotes(String name) {
    Path run = folder.resolve(name);

    assertThat(Cli.run("verify", run).exitCode()).isZero();
    Cli.json("report", run);
    assertThat(run.resolve("report.html")).content().contains("varied", "SIMULATED", "lab 2");
  }

  @Test
  void snapshotsAndRawSamplesGiveTheStoredCascade() {
    Path run = folder.resolve("finished");
    ComplexMatrix stored = ArrayFile.read(run.resolve("result.npz")).matrix("cascade");
    Path again = folder.resolve("again.npz");

    for (String source : List.of("--from-raw", "--force")) {
      assertThat(Cli.json("estimate", run, "--out", again, source).path("verdict").asText())
          .isEqualTo("sound");
      // The stored error bars are at -33 dB or so.
      assertThat(ArrayFile.read(again).matrix("cascade").distanceSquared(stored))
          .isLessThan(1e-5 * stored.energy());
    }
  }

  @Test
  void anInterruptedRunResumesAndKeepsWhatItHad() throws IOException {
    Path run = folder.resolve("interrupted");
    String journal = Files.readString(run.resolve("journal.jsonl"));

    JsonNode result = Cli.json("resume", run, "--set", "sim.time_scale=0");

    assertThat(result.path("complete").asBoolean()).isTrue();
    assertThat(result.path("cascade_nmse_db").asDouble()).isLessThan(-30);
    assertThat(run.resolve("journal.jsonl")).content().startsWith(journal);
    assertThat(Cli.run("verify", run).exitCode()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"physical-result.npz", "physical-result.mat"})
  void aResultWithEveryTermPredictsTheSame(String result) {
    Path again = folder.resolve("again.npz");

    Cli.json(
        "predict",
        folder.resolve(result),
        "--patterns",
        folder.resolve("pattern.csv"),
        "--out",
        again);

    for (String name : List.of("Y", "Y_surface")) {
      Tensor released = TestArrays.tensor(ArrayFile.read(folder.resolve("prediction.npz")), name);
      Tensor predicted = TestArrays.tensor(ArrayFile.read(again), name);
      assertThat(predicted.positions()).isEqualTo(9);
      for (int u = 0; u < released.positions(); u++) {
        assertThat(predicted.slab(u).distanceSquared(released.slab(u)))
            .isLessThan(1e-10 * released.slab(u).energy());
      }
    }
  }

  @Test
  void aCalibrationOpensWholeAndServesItsOwnData() throws IOException {
    Path calibration = folder.resolve("calibration.json");
    JsonNode stored = Json.parse(Files.readString(calibration));
    JsonNode opened = Cli.json("calibrate", calibration);

    for (String field : List.of("theta", "footprint", "fixed_layer", "sources", "findings")) {
      assertThat(opened.required(field)).as(field).isEqualTo(stored.required(field));
    }
    JsonNode fit =
        Cli.json("estimate", folder.resolve("physical.npz"), "--calibration", calibration);
    assertThat(fit.path("trustworthy").asBoolean()).isTrue();
    assertThat(fit.path("prediction_error_db").asDouble()).isLessThan(-28);
  }

  @Test
  void learntStatesAndASteeredPatternServeACampaign() {
    JsonNode measured =
        Cli.json(
            "measure",
            folder.resolve("varied.toml"),
            "--set",
            "surface.ms1=4x4",
            "--set",
            "surface.ms2=2x2",
            "--set",
            "surface.states=" + folder.resolve("states.csv"),
            "--patterns",
            folder.resolve("pattern.csv"),
            "--out",
            folder.resolve("steered"));

    assertThat(measured.path("readings")).hasSize(1);
  }

  @Test
  void aCodebookKeepsItsReadings() {
    JsonNode best = Cli.json("resume", folder.resolve("beams")).path("best");

    assertThat(best.path("power_db").asDouble()).isCloseTo(-75.39, within(0.005));
    assertThat(best.path("azimuth_deg").asDouble()).isEqualTo(-40);
  }

  @Test
  void theReleasedClientsDriveTodaysServer() throws IOException {
    try (Controlled control = new Controlled(folder, Controlled.CLEAR)) {
      String python =
          """
          import sys, numpy as np
          sys.dont_write_bytecode = True
          import mislab
          with mislab.join("%s") as bench:
              bench.home()
              bench.move(2)
              bench.jog(dy_mm=25)
              bench.beam(10)
              bench.meter()
              bench.pattern(np.eye(4))
              snapshot = bench.snapshot()
              bench.stop()
          print(mislab.__file__, snapshot.position, snapshot.y.shape, snapshot.states[5])
          """;
      assertThat(Scripts.python(folder, Text.format(python, control.url())))
          .contains(folder.getFileName() + "/mislab.py 5 (2, 2) 1");

      String matlab =
          "url = '%s'; mislab(url, 'move', 'position', 1); mislab(url, 'pattern', 'states', ones(1, 16));"
              + "snapshot = mislab(url, 'snapshot'); disp(mat2str([size(snapshot.y) snapshot.position]))";
      assertThat(Scripts.octave(folder, Text.format(matlab, control.url()))).contains("[2 2 1]");
    }
  }

  @Test
  void todaysPythonModuleTakesEveryReleasedCall() {
    String script =
        """
        import inspect, sys
        sys.dont_write_bytecode = True
        import mislab as released
        del sys.modules["mislab"]
        sys.path[0] = r"%s"
        import mislab as today
        assert today.__file__ != released.__file__

        def same_call(old, new):
            before = list(inspect.signature(old).parameters.values())
            now = inspect.signature(new).parameters
            for place, was in enumerate(before):
                assert (now[was.name].kind, now[was.name].default) == (was.kind, was.default), was
                assert was.kind == was.KEYWORD_ONLY or list(now)[place] == was.name, was
            inspect.signature(new).bind(**{was.name: None for was in before})
            print(old.__qualname__)

        for name in released.__all__:
            old, new = getattr(released, name), getattr(today, name)
            if inspect.isfunction(old):
                same_call(old, new)
                continue
            for member, value in vars(old).items():
                if inspect.isfunction(value) and member[0] != "_":
                    same_call(value, getattr(new, member))
            assert set(getattr(old, "__annotations__", ())) <= set(getattr(new, "__annotations__", ()))
        """;

    assertThat(
            Scripts.python(folder, Text.format(script, Path.of("python").toAbsolutePath())).lines())
        .contains("start", "load_run", "Bench.snapshot")
        .hasSize(14);
  }
}
