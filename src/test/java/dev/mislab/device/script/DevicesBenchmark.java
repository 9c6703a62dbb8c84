package dev.mislab.device.script;

import dev.mislab.base.Text;
import dev.mislab.device.GainReader;
import dev.mislab.device.Surface;
import dev.mislab.testing.DevicesFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The time that the protocol adds to a function that does nothing. */
@Tag("slow")
class DevicesBenchmark {
  @Test
  void oneCall(@TempDir Path folder) throws IOException {
    for (String reading :
        List.of(
            "y = np.complex128(0.1 + 0.3j)",
            "frequencies_hz = np.linspace(5e9, 6e9, 201); y = np.exp(1j * np.arange(201))")) {
      String python =
          "import numpy as np\n"
              + reading
              + "\nread = lambda: y\nset_pattern = move = lambda *_: None";
      try (DevicesProgram program =
          DevicesProgramTest.start(
              DevicesProgramTest.withNumpy(DevicesFile.write(folder, python)))) {
        Surface surface = program.surface().orElseThrow();
        GainReader reader = program.reader().orElseThrow();
        System.out.println(
            Text.format(
                "set_pattern of 256 states %.3f ms, read of %d points %.3f ms",
                medianMs(() -> surface.apply(new int[256])),
                reader.read().values().size(),
                medianMs(reader::read)));
      }
    }
  }

  private static double medianMs(Runnable call) {
    double[] ms = new double[4000];
    for (int i = 0; i < ms.length; i++) {
      long start = System.nanoTime();
      call.run();
      ms[i] = (System.nanoTime() - start) / 1e6;
    }
    Arrays.sort(ms);
    return ms[ms.length / 2];
  }
}
