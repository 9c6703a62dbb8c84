package dev.mislab.format;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.CheckSnapshots;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;

/**
 * A measurement as an array file holds it. Only {@code Y} and {@code C} must be there.
 *
 * @param response the file's {@code D}: one row for each position, or for each that was measured
 * @param findings what was noticed while measuring, which must travel with the data
 * @param gainError the relative variance that corrections of the channels' gains left in Y
 * @param band how flat the channel was, as JSON; empty if that is not known
 */
public record MeasurementFile(
    Measurement measurement,
    Optional<ComplexMatrix> response,
    OptionalDouble carrierHz,
    OptionalDouble pitchMm,
    boolean simulated,
    List<Finding> findings,
    double gainError,
    String band,
    Notes notes) {
  private static final int FORMAT_VERSION = 1;

  /** Reads a file. The sizes of the layers are needed only where it does not record them. */
  public static MeasurementFile read(Path file, Optional<GridSize> ms1, Optional<GridSize> ms2) {
    ArrayFile arrays = ArrayFile.read(file);
    if (arrays.has("format_version") && arrays.number("format_version") > FORMAT_VERSION) {
      throw new InputException(file + " was written by a newer mislab; update mislab");
    }
    Tensor y = tensor(arrays);
    BySlab c = patterns(arrays, "C");
    Optional<CheckSnapshots> checks = checks(arrays);
    Geometry geometry = new Geometry(layer(arrays, "ms1", ms1), layer(arrays, "ms2", ms2));
    int[] positions = positions(arrays, geometry);
    int[] visitOrder = visitOrder(arrays, positions);
    OptionalDouble noiseVariance = positive(arrays, "noise_variance");
    Measurement measurement;
    try {
      measurement = new Measurement(geometry, y, c, positions, visitOrder, noiseVariance, checks);
    } catch (InputException mismatch) {
      throw new InputException(file + ": " + mismatch.getMessage(), mismatch);
    }
    return new MeasurementFile(
        measurement,
        response(arrays, measurement),
        positive(arrays, "carrier_hz"),
        positive(arrays, "pitch_mm"),
        arrays.has("simulated") && arrays.flag("simulated"),
        findings(arrays),
        positive(arrays, "gain_error").orElse(0),
        arrays.has("band") ? arrays.text("band") : "",
        Notes.in(arrays));
  }

  /** Writes all that {@link #read} needs, as {@code .npz} or {@code .mat}. */
  public void write(Path file) throws IOException {
    int[] positions = Arrays.stream(measurement.positions()).map(u -> u + 1).toArray();
    Geometry geometry = measurement.geometry();
    NamedArrays arrays =
        new NamedArrays()
            .put("Y", measurement.y())
            .put("positions", positions)
            .put("route", Arrays.stream(measurement.visitOrder()).map(i -> positions[i]).toArray())
            .put("ms1", new int[] {geometry.ms1().rows(), geometry.ms1().columns()})
            .put("ms2", new int[] {geometry.ms2().rows(), geometry.ms2().columns()})
            .put("simulated", simulated)
            .put("format_version", FORMAT_VERSION);
    if (measurement.patterns().isShared()) {
      arrays.put("C", measurement.patterns().at(0));
    } else {
      arrays.put("C", measurement.patterns());
    }
    measurement
        .checks()
        .ifPresent(checks -> arrays.put("Y_check", checks.y()).put("C_check", checks.patterns()));
    response.ifPresent(d -> arrays.put("D", d));
    measurement.noiseVariance().ifPresent(variance -> arrays.put("noise_variance", variance));
    carrierHz.ifPresent(hz -> arrays.put("carrier_hz", hz));
    pitchMm.ifPresent(mm -> arrays.put("pitch_mm", mm));
    if (!findings.isEmpty()) {
      arrays.put("warnings", String.join("\n", Finding.warnings(findings)));
      arrays.put("findings", Json.line(Finding.toJson(findings)));
    }
    if (gainError > 0) {
      arrays.put("gain_error", gainError);
    }
    if (!band.isEmpty()) {
      arrays.put("band", band);
    }
    if (!Finding.trustworthy(findings)) {
      arrays.put("spoiled", true);
    }
    notes.addTo(arrays);
    ArrayFile.write(file, arrays);
  }

  private static List<Finding> findings(ArrayFile arrays) {
    ObjectNode json = Json.object();
    if (arrays.has("warnings")) {
      json.set("warnings", Json.tree(arrays.text("warnings").lines().toList()));
    }
    if (arrays.has("findings")) {
      try {
        json.set("findings", Json.parse(arrays.text("findings")));
      } catch (IOException e) {
        throw arrays.problem("findings", "is not JSON; export the run again, or remove it");
      }
    }
    boolean spoiled = arrays.has("spoiled") && arrays.flag("spoiled");
    List<Finding> findings = new ArrayList<>(Finding.readFrom(json, spoiled));
    if (spoiled && Finding.trustworthy(findings)) {
      findings.add(Finding.error(Finding.GENERAL_CODE, "the file marks its data as spoiled"));
    }
    return List.copyOf(findings);
  }

  private static Tensor tensor(ArrayFile arrays) {
    Tensor y = arrays.tensor("Y");
    if (Math.max(y.rx(), y.tx()) > Limits.ANTENNAS || y.slots() > Limits.SLOTS) {
      throw arrays.problem(
          "Y",
          Text.format(
              "is %d x %d x %d x %d, past the limits of %d antennas and %d slots; its axes must be"
                  + " rx x tx x slots x positions",
              y.rx(), y.tx(), y.slots(), y.positions(), Limits.ANTENNAS, Limits.SLOTS));
    }
    double[] energies =
        IntStream.range(0, y.positions()).mapToDouble(u -> y.slab(u).energy()).toArray();
    requireFilled(arrays, "Y", Arrays.stream(energies).sum());
    for (int u = 0; u < energies.length; u++) {
      if (energies[u] == 0) {
        throw arrays.problem(
            "Y",
            Text.format(
                "is all zero at index %d of its last axis, counted from 1; leave out the positions"
                    + " that were not measured, and list the others in `positions`",
                u + 1));
      }
    }
    return y;
  }

  private static BySlab patterns(ArrayFile arrays, String name) {
    BySlab patterns = arrays.patterns(name);
    patterns.matrices().forEach(c -> requireFilled(arrays, name, c.energy()));
    return patterns;
  }

  /** Either array without the other is refused by name. */
  private static Optional<CheckSnapshots> checks(ArrayFile arrays) {
    return arrays.has("Y_check") || arrays.has("C_check")
        ? Optional.of(new CheckSnapshots(arrays.tensor("Y_check"), patterns(arrays, "C_check")))
        : Optional.empty();
  }

  private static ComplexMatrix matrix(ArrayFile arrays, String name) {
    ComplexMatrix matrix = arrays.matrix(name);
    requireFilled(arrays, name, matrix.energy());
    return matrix;
  }

  private static void requireFilled(ArrayFile arrays, String name, double energy) {
    if (energy == 0) {
      throw arrays.problem(name, "is all zero; check that it was filled before it was saved");
    }
  }

  private static GridSize layer(ArrayFile arrays, String name, Optional<GridSize> given) {
    if (!arrays.has(name)) {
      return given.orElseThrow(
          () ->
              arrays.problem(
                  name, "is not recorded; give the layers' sizes, as in --ms1 8x8 --ms2 2x2"));
    }
    GridSize recorded = recordedLayer(arrays, name);
    if (given.isPresent() && !given.get().equals(recorded)) {
      throw arrays.problem(
          name, Text.format("is %s, not %s; leave out --%s", recorded, given.get(), name));
    }
    return recorded;
  }

  private static GridSize recordedLayer(ArrayFile arrays, String name) {
    if (arrays.isText(name)) {
      return GridSize.parse(arrays.text(name));
    }
    int[] size = arrays.integers(name);
    if (size.length != 2) {
      throw arrays.problem(name, "must be the layer's rows and columns, as in [8, 8]");
    }
    return new GridSize(size[0], size[1]);
  }

  private static int[] positions(ArrayFile arrays, Geometry geometry) {
    return arrays.has("positions")
        ? Arrays.stream(arrays.integers("positions")).map(u -> u - 1).toArray()
        : geometry.allPositions();
  }

  private static int[] visitOrder(ArrayFile arrays, int[] positions) {
    if (!arrays.has("route")) {
      return IntStream.range(0, positions.length).toArray();
    }
    int[] route = arrays.integers("route");
    // Positions that were cut from an export may stay in its route.
    int[] order =
        Arrays.stream(route)
            .flatMap(u -> IntStream.range(0, positions.length).filter(i -> positions[i] == u - 1))
            .toArray();
    if (order.length != positions.length
        || Arrays.stream(route).distinct().count() < route.length) {
      throw arrays.problem("route", "must list each measured position once; correct or remove it");
    }
    return order;
  }

  private static Optional<ComplexMatrix> response(ArrayFile arrays, Measurement measurement) {
    if (!arrays.has("D")) {
      return Optional.empty();
    }
    ComplexMatrix d = matrix(arrays, "D");
    int all = measurement.geometry().positions().count();
    int elements = measurement.geometry().ms1().count();
    if (d.columns() != elements || (d.rows() != all && d.rows() != measurement.y().positions())) {
      throw arrays.problem(
          "D",
          Text.format(
              "is %d x %d, but must be %d x %d (positions x elements); correct or remove it",
              d.rows(), d.columns(), all, elements));
    }
    return Optional.of(d);
  }

  private static OptionalDouble positive(ArrayFile arrays, String name) {
    if (!arrays.has(name)) {
      return OptionalDouble.empty();
    }
    double value = arrays.number(name);
    if (value <= 0) {
      throw arrays.problem(name, "must be above 0; correct or remove it");
    }
    return OptionalDouble.of(value);
  }
}
