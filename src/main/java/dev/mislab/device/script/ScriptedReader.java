package dev.mislab.device.script;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.GainReader;
import dev.mislab.device.Gains;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Band;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The meter as {@code read} or {@code read_power_dbm}. */
record ScriptedReader(DevicesProgram program) implements GainReader {
  @Override
  public DeviceDescription connect() {
    return program.connect(function());
  }

  @Override
  public Gains read() {
    JsonNode reading = program.call(function());
    boolean hasPhase = program.has("read");
    if (reading.has("im") != hasPhase) {
      throw wrong(
          hasPhase
              ? "real numbers; return complex gains, or name it read_power_dbm if it gives dBm"
              : "complex numbers; return dBm, or name it read");
    }
    int[] sizes = sizes(reading.path("re"));
    double[] re = numbers(reading.path("re"), sizes);
    double[] im = hasPhase ? numbers(reading.path("im"), sizes) : re;
    JsonNode hz = reading.path("frequencies_hz");
    double[] frequenciesHz =
        reading.hasNonNull("frequencies_hz") ? numbers(hz, sizes(hz)) : new double[0];
    if (frequenciesHz.length > 0 && frequenciesHz[0] < Band.LOWEST_HZ) {
      throw wrong("frequencies_hz from " + Text.plain(frequenciesHz[0]) + "; give them in Hz");
    }
    if (sizes.length > 3 || re.length == 0) {
      throw wrong("sizes of " + Arrays.toString(sizes) + "; return rx x tx or rx x tx x F values");
    }
    int rx = sizes.length < 2 ? 1 : sizes[0];
    int tx = sizes.length < 2 ? 1 : sizes[1];
    int points = re.length / (rx * tx);
    if (points != Math.max(1, frequenciesHz.length)) {
      throw wrong(
          Text.format(
              "%d x %d x %d values, but frequencies_hz has %d; set it to the frequencies of the last axis, or return rx x tx values",
              rx, tx, points, frequenciesHz.length));
    }
    IntFunction<Complex> gain =
        i -> hasPhase ? new Complex(re[i], im[i]) : new Complex(Math.pow(10, re[i] / 20), 0);
    return new Gains(
        frequenciesHz,
        IntStream.range(0, points)
            .mapToObj(
                f -> ComplexMatrix.of(rx, tx, (r, t) -> gain.apply((r * tx + t) * points + f)))
            .toList(),
        hasPhase);
  }

  @Override
  public void close() {
    program.close();
  }

  private String function() {
    return program.has("read") ? "read" : "read_power_dbm";
  }

  private static int[] sizes(JsonNode nested) {
    return Stream.iterate(nested, JsonNode::isArray, list -> list.path(0))
        .mapToInt(JsonNode::size)
        .toArray();
  }

  private double[] numbers(JsonNode nested, int[] sizes) {
    List<JsonNode> level = List.of(nested);
    for (int size : sizes) {
      if (!level.stream().allMatch(list -> list.isArray() && list.size() == size)) {
        throw wrong("lists of unequal lengths");
      }
      level = level.stream().flatMap(JsonNode::valueStream).toList();
    }
    if (!level.stream().allMatch(value -> value.isNumber() && Double.isFinite(value.asDouble()))) {
      throw wrong("something that is not a finite number");
    }
    return level.stream().mapToDouble(JsonNode::asDouble).toArray();
  }

  private DeviceException wrong(String what) {
    return program.failure(Recovery.RETRY, function(), "returned " + what);
  }
}
