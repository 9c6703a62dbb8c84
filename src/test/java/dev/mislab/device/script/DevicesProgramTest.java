package dev.mislab.device.script;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.Gains;
import dev.mislab.device.Latch;
import dev.mislab.device.Stage;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Surface;
import dev.mislab.math.Complex;
import dev.mislab.testing.DevicesFile;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DevicesProgramTest {
  @TempDir private Path folder;

  @Test
  void aNumpyReadingKeepsItsAxes() throws IOException {
    DevicesFile file =
        DevicesFile.write(
            folder,
            """
            import numpy as np
            frequencies_hz = np.linspace(1e9, 4e9, 4)
            def read(): return (np.arange(24).reshape(2, 3, 4) + 0.5j).astype(np.complex64)
            """);
    try (DevicesProgram program = start(withNumpy(file))) {
      Gains gains = program.reader().orElseThrow().read();

      assertThat(gains.frequenciesHz()).containsExactly(1e9, 2e9, 3e9, 4e9);
      assertThat(gains.values().get(3).get(1, 0)).isEqualTo(new Complex(15, 0.5));
      assertThat(gains.values().get(1).get(0, 2)).isEqualTo(new Complex(9, 0.5));
    }
  }

  @Test
  void aRestartCountsAsOneOfTheSurfaceAndShowsALostZero() throws IOException {
    String python = "from toy import set_pattern, move\ndef position(): return toy.now['mm']";
    try (DevicesProgram program = start(DevicesFile.write(folder, python).toString())) {
      Surface surface = program.surface().orElseThrow();
      Stage stage = program.stage(new StagePoint(0, 0), true).orElseThrow();
      stage.connect();
      stage.moveTo(new StagePoint(25, 0));
      Latch before = surface.apply(new int[16]);
      program.end();
      program.start();

      assertThat(before.heldUntil(surface.apply(new int[16]))).isFalse();
      assertThatThrownBy(stage::position).hasMessageContaining("may have lost its zero");
      assertThatThrownBy(stage::connect).hasMessageContaining("define home()");

      program.end();
      DevicesFile.write(folder, python + "\n# edited");
      assertThatThrownBy(program::start).hasMessageContaining("has been edited");
    }
  }

  @Test
  void stopCutsAMoveShortButWaitsForAReading() throws IOException {
    DevicesFile file =
        DevicesFile.write(
            folder,
            """
    def slowly(name, seconds):
        print("begun")
        time.sleep(seconds)
        toy.log(name)
    move = lambda x, y: slowly("arrived", 60)
    read = lambda: slowly("read", 0.3) or 1j
    stop = lambda: toy.log("stop")
    """);
    Programs.require("python3");
    Thread caller = Thread.currentThread();
    try (DevicesProgram program =
        new DevicesProgram(
            file.toString(),
            line -> {
              if (line.equals("begun")) {
                caller.interrupt();
              }
            })) {
      program.start();
      assertThatThrownBy(() -> program.call("move", 1, 2)).isInstanceOf(StoppedException.class);
      program.call("stop");
      assertThatThrownBy(() -> program.call("read")).isInstanceOf(StoppedException.class);
      program.call("stop");
    }
    assertThat(file.events()).containsExactly("stop", "read", "stop");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
    raise OSError('jammed') | pass                                  | false
    raise OSError('jammed') | position = lambda: (time.time(), 0)   | false
    os._exit(1)             | position = lambda: (1, 2)             | false
    raise OSError('jammed') | position = lambda: (1, 2)             | true
    """)
  void withoutStopOnlyAStillPositionCountsAsRest(String failure, String position, boolean rests)
      throws IOException {
    DevicesFile file = DevicesFile.write(folder, "def move(x, y): " + failure + "\n" + position);
    try (DevicesProgram program = start(file.toString())) {
      Stage stage = program.stage(new StagePoint(0, 0), true).orElseThrow();
      stage.connect();
      assertThatThrownBy(() -> stage.moveTo(new StagePoint(5, 0)))
          .isInstanceOf(DeviceException.class);
      if (rests) {
        stage.stop();
      } else {
        assertThatThrownBy(stage::stop).hasMessageContaining("Cut the stage's power");
      }
      assertThat(file.survivors()).hasSize(rests ? 1 : 0);
    }
  }

  static String withNumpy(DevicesFile file) {
    return Text.format("'%s' python/mislab/devices.py '%s'", Programs.python("numpy"), file);
  }

  static DevicesProgram start(String typed) {
    Programs.require("python3");
    DevicesProgram program = new DevicesProgram(typed, System.err::println);
    program.start();
    return program;
  }
}
