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
import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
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
    double[] re = numbers(reading.path("re"), sizes, 0).toArray();
    double[] im = hasPhase ? numbers(reading.path("im"), sizes, 0).toArray() : re;
    JsonNode hz = reading.path("frequencies_hz");
    double[] frequenciesHz =
        reading.hasNonNull("frequencies_hz") ? numbers(hz, sizes(hz), 0).toArray() : new double[0];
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

  private DoubleStream numbers(JsonNode nested, int[] sizes, int depth) {
    if (depth == sizes.length && nested.isNumber() && Double.isFinite(nested.asDouble())) {
      return DoubleStream.of(nested.asDouble());
    }
    if (depth == sizes.length || !nested.isArray() || nested.size() != sizes[depth]) {
      throw wrong("lists of unequal lengths, or something that is not a finite number");
    }
    return nested.valueStream().flatMapToDouble(inner -> numbers(inner, sizes, depth + 1));
  }

  private DeviceException wrong(String what) {
    return program.failure(Recovery.RETRY, function(), "returned " + what);
  }
}
