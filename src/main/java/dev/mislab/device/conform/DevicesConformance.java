package dev.mislab.device.conform;

import dev.mislab.device.Device;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.Gains;
import dev.mislab.device.StagePoint;
import dev.mislab.device.script.DevicesProgram;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Tests a devices program. It does not move the stage. */
public final class DevicesConformance {
  private DevicesConformance() {}

  /** {@code elements} is the size of MS1, without which no pattern can be tried. */
  public static ConformanceReport test(DevicesProgram program, OptionalInt elements) {
    ConformanceReport report = new ConformanceReport("firmware-protocol/devices.md");
    if (!report.test("D1", "describes itself", program::start)) {
      return report;
    }
    report.test("D2", "refuses an unknown call, and carries on", () -> refusesUnknownCall(program));
    test(
        report,
        "D3",
        "takes patterns",
        program.surface().filter(surface -> elements.isPresent()),
        "needs set_pattern and --elements",
        surface -> {
          surface.apply(IntStream.range(0, elements.orElseThrow()).map(m -> m % 2).toArray());
          surface.apply(new int[elements.orElseThrow()]);
        });
    test(
        report,
        "D4",
        "gives finite readings of one shape",
        program.reader(),
        "needs read or read_power_dbm",
        reader -> {
          List<Object> first = shape(reader.read());
          Violation.require(
              first.equals(shape(reader.read())),
              "the second reading has other sizes or frequencies than the first");
        });
    test(
        report,
        "D5",
        "gives its position, and stops at rest",
        program
            .stage(new StagePoint(0, 0), true)
            .filter(stage -> program.has("position") || program.has("stop")),
        "needs move, and position or stop",
        stage -> {
          stage.stop();
          if (program.has("position")) {
            stage.position();
          }
        });
    report.test(
        "D6",
        "closes, and ends with the connection",
        () -> {
          program.start();
          if (program.has("close")) {
            program.call("close");
          }
          Violation.require(program.end() || !program.isChild(), "it had to be killed");
        });
    return report;
  }

  private static void refusesUnknownCall(DevicesProgram program) {
    try {
      program.call("unknown_function");
    } catch (DeviceException e) {
      Violation.require(e.recovery() == Recovery.RETRY, "%s", String.valueOf(e.getMessage()));
      return;
    }
    throw new Violation("it gave a result, not an error");
  }

  private static <D extends Device> void test(
      ConformanceReport report,
      String rule,
      String title,
      Optional<D> device,
      String needs,
      Consumer<D> test) {
    if (device.isEmpty()) {
      report.untested(rule, title, needs);
      return;
    }
    report.test(
        rule,
        title,
        () -> {
          device.get().connect();
          test.accept(device.get());
        });
  }

  private static List<Object> shape(Gains gains) {
    ComplexMatrix first = gains.values().get(0);
    return List.of(first.rows(), first.columns(), Arrays.toString(gains.frequenciesHz()));
  }
}
