package dev.mislab.model.arrays;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.Band;
import dev.mislab.model.CheckSnapshots;
import dev.mislab.model.ColumnMajor;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import dev.mislab.model.StateTable;
import dev.mislab.model.SurfaceKind;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;

/** Reads a measurement from a file that mislab or the user wrote. It may be a whole workspace. */
final class MeasurementReader {
  private final ArrayFile arrays;
  private final ArrayReading reading;

  /** In an export every name is ours. In a workspace, one such as D may mean something else. */
  private final boolean export;

  private final List<Finding> findings = new ArrayList<>();

  private MeasurementReader(ArrayFile arrays, ArrayReading reading) {
    this.arrays = arrays;
    this.reading = reading;
    export = arrays.has("format_version");
  }

  static MeasurementFile read(Path file, ArrayReading reading) {
    ArrayFile arrays =
        ArrayFile.read(file)
            .holding(List.of("Y"), reading.struct(), "choose one with --struct NAME");
    if (arrays.has("format_version")
        && arrays.number("format_version") > MeasurementFile.FORMAT_VERSION) {
      throw new InputException(file + " was written by a newer mislab; update mislab");
    }
    return new MeasurementReader(arrays, reading).read(file);
  }

  private MeasurementFile read(Path file) {
    ColumnMajor order = reading.columnMajor().orElse(ColumnMajor.NONE);
    double[] frequenciesHz = arrays.frequenciesHz();
    List<ArrayFile> each = frequenciesHz.length == 0 ? List.of(arrays) : byFrequency();
    Measurement whole = order.renumber(asNumbered(file, each.get(0)), ColumnMajor.NONE);
    findings.addAll(arrays.findings(arrays.has("spoiled") && arrays.flag("spoiled")));
    List<Measurement> all = new ArrayList<>(List.of(whole));
    for (int f = 1; f < each.size(); f++) {
      all.add(atFrequency(whole, each.get(f), frequenciesHz[f]));
    }
    Gaps gaps = Gaps.of(all);
    gaps.addFindings(findings);
    noteNumbering(whole.geometry());
    if (arrays.isString(Notes.KEY)) {
      findings.add(
          Finding.note("array_ignored", "notes is ignored: it " + MatlabFile.refusalOf("string")));
    }
    Optional<ComplexMatrix> response =
        response(whole, order)
            .map(d -> d.rows() == whole.y().positions() ? d.selectRows(gaps.slabs()) : d);
    boolean hasBand =
        export
            ? arrays.has("band")
            : arrays.holdsText("band") && arrays.text("band").startsWith("{");
    return new MeasurementFile(
        new Band(
            frequenciesHz,
            gaps.rest(),
            states(whole.geometry().ms1().count(), Math.max(1, frequenciesHz.length))),
        response,
        arrays.positive("carrier_hz"),
        arrays.positive("pitch_mm"),
        arrays.has("simulated") && arrays.flag("simulated"),
        List.copyOf(findings),
        arrays.positive("gain_error").orElse(0),
        hasBand ? arrays.text("band") : "",
        Notes.in(arrays),
        export && reading.columnMajor().isEmpty() ? Optional.empty() : Optional.of(order));
  }

  private List<ArrayFile> byFrequency() {
    boolean oneNoise = arrays.has("noise_variance") && arrays.numbers("noise_variance").length == 1;
    return arrays.byFrequency(
        oneNoise ? List.of("Y", "Y_check") : List.of("Y", "Y_check", "noise_variance"));
  }

  private static Measurement atFrequency(Measurement first, ArrayFile part, double frequencyHz) {
    try {
      return first.withSnapshots(
          tensor(part, "Y", first.patterns(), first.positions()),
          first
              .checks()
              .map(checks -> tensor(part, "Y_check", checks.patterns(), first.positions())),
          part.positive("noise_variance"));
    } catch (InputException unusable) {
      throw new InputException(
          Text.format("%s (at %.0f Hz)", unusable.getMessage(), frequencyHz), unusable);
    }
  }

  /** {@code part} is the file at its first frequency. */
  private Measurement asNumbered(Path file, ArrayFile part) {
    // A file with no usable Y is told that first.
    arrays.anyNumbers("Y");
    GainsArray gains = new GainsArray(arrays, reading.unit(), reading.phaseBits());
    BySlab c = patterns(gains, "C");
    Geometry geometry = new Geometry(layer("ms1", reading.ms1()), layer("ms2", reading.ms2()));
    int[] positions = arrays.positions(geometry.allPositions());
    Tensor y = tensor(part, "Y", c, positions);
    Optional<CheckSnapshots> checks = Optional.empty();
    // Either array without the other is refused by name.
    if (arrays.has("Y_check") || arrays.has("C_check")) {
      BySlab checkPatterns = patterns(gains, "C_check");
      checks =
          Optional.of(
              new CheckSnapshots(tensor(part, "Y_check", checkPatterns, positions), checkPatterns));
    }
    int[] visitOrder = visitOrder(positions);
    OptionalDouble noiseVariance = part.positive("noise_variance");
    try {
      return new Measurement(geometry, y, c, positions, visitOrder, noiseVariance, checks, kind());
    } catch (InputException mismatch) {
      throw new InputException(file + ": " + mismatch.getMessage(), mismatch);
    }
  }

  /** In a workspace the name may mean something else, which stops nothing. */
  private Optional<SurfaceKind> kind() {
    if (!arrays.has(SurfaceKind.KEY)) {
      return Optional.empty();
    }
    Optional<SurfaceKind> kind =
        arrays.holdsText(SurfaceKind.KEY)
            ? SurfaceKind.named(arrays.text(SurfaceKind.KEY))
            : Optional.empty();
    if (kind.isEmpty()) {
      findings.add(
          Finding.note(
              "array_ignored",
              "kind is ignored: it is not the text \"transmissive\" or \"reflective\""));
    }
    return kind;
  }

  /** With square layers, a transposed surface fits exactly as well. */
  private void noteNumbering(Geometry geometry) {
    if (!export
        && arrays.isMatlab()
        && reading.columnMajor().isEmpty()
        && !ColumnMajor.BOTH.isSameAs(ColumnMajor.NONE, geometry)) {
      findings.add(
          Finding.note(
              "numbering_assumed",
              "elements and positions were taken to be numbered row by row. MATLAB's reshape and (:) go column by column, which the data may not show and which would transpose every result; add --column-major both if you used them, or --column-major none if not"));
    }
  }

  private static Tensor tensor(ArrayFile arrays, String name, BySlab c, int[] positions) {
    Tensor y = SnapshotsArray.read(arrays, name, c.at(0).rows(), positions.length);
    if (Math.max(y.rx(), y.tx()) > Limits.ANTENNAS || y.slots() > Limits.SLOTS) {
      throw arrays.problem(
          name,
          "is %d x %d x %d x %d, past the limits of %d antennas and %d slots; its axes must be rx x tx x slots x positions",
          y.rx(),
          y.tx(),
          y.slots(),
          y.positions(),
          Limits.ANTENNAS,
          Limits.SLOTS);
    }
    return y;
  }

  private BySlab patterns(GainsArray gains, String name) {
    BySlab patterns = gains.read(name);
    if (patterns.matrices().stream().anyMatch(c -> c.energy() == 0)) {
      throw arrays.problem(name, "is all zero; check that it was filled before it was saved");
    }
    return patterns;
  }

  private GridSize layer(String name, Optional<GridSize> given) {
    if (!arrays.has(name)) {
      return given.orElseThrow(
          () ->
              arrays.problem(
                  name, "is not recorded; give the layers' sizes, as in --ms1 8x8 --ms2 2x2"));
    }
    if (given.isPresent()
        && arrays
            .ifReadable(name)
            .filter(array -> array.kind() == StoredArray.Kind.TEXT || array.count() == 2)
            .isEmpty()) {
      return given.get();
    }
    GridSize recorded = arrays.layer(name);
    if (given.isPresent() && !given.get().equals(recorded)) {
      throw arrays.problem(name, "is %s, not %s; leave out --%s", recorded, given.get(), name);
    }
    return recorded;
  }

  private int[] visitOrder(int[] positions) {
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

  /** Only bals needs D, so one that cannot be MS2's response stops nothing else. */
  private Optional<ComplexMatrix> response(Measurement measurement, ColumnMajor order) {
    if (!arrays.has("D")) {
      return Optional.empty();
    }
    Geometry geometry = measurement.geometry();
    int all = geometry.positions().count();
    int elements = geometry.ms1().count();
    int slabs = measurement.y().positions();
    Optional<StoredArray> stored = arrays.ifReadable("D");
    int[] shape = stored.map(StoredArray::shape).orElse(new int[0]);
    if (shape.length != 2 || shape[1] != elements || (shape[0] != all && shape[0] != slabs)) {
      findings.add(
          Finding.note(
              "array_ignored",
              "D is %s, but MS2's response would be %d x %d (positions x elements), so it is ignored",
              stored.map(StoredArray::describeShape).orElse("not an array of numbers"),
              all,
              elements));
      return Optional.empty();
    }
    ComplexMatrix d = ColumnMajor.columns(arrays.matrix("D"), order.elements(geometry));
    return Optional.of(d.rows() == slabs ? d : d.selectRows(order.positions(geometry)));
  }

  /** MS1's states, if the file or the options give them. One table may serve all frequencies. */
  private Optional<Band.States> states(int elements, int frequencies) {
    return arrays
        .states(elements)
        .or(
            () ->
                arrays
                    .stateTable(elements)
                    .or(() -> reading.phaseBits().map(StateTable::ideal))
                    .map(table -> new Band.States(table, Collections.nCopies(frequencies, table))));
  }
}
