package dev.mislab.results.calibration;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.base.TextFile;
import dev.mislab.math.Complex;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.results.LearntState;
import dev.mislab.results.Uncertain;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Reads what {@link CalibrationWriter} writes. Derived figures are worked out again. */
public final class CalibrationReader {
  private CalibrationReader() {}

  public static Calibration read(Path file) {
    JsonField root = parse(file);
    if (!root.get("format").node().asText().equals(CalibrationWriter.FORMAT)) {
      throw new InputException(file + " is not a calibration; make one with mislab calibrate");
    }
    int version = root.get("version").integer(1, Integer.MAX_VALUE);
    if (version > CalibrationWriter.VERSION) {
      throw new InputException(file + " was written by a newer mislab; update mislab");
    }
    Geometry geometry = geometry(root.get("geometry"));
    int elements = geometry.ms2().count();
    List<JsonField> sources = root.get("sources").items();
    root.get("sources").require(!sources.isEmpty(), "a list of one or more");
    root.get("warnings").items().forEach(JsonField::text);
    return new Calibration(
        new Conditions(
            geometry,
            root.get("carrier_hz").optionalPositive(),
            root.get("geometry").get("pitch_mm").optionalPositive()),
        theta(root.get("theta"), elements),
        root.get("ideal").flag(),
        version == 1 ? List.of() : footprint(root, geometry.ms2()),
        version == 1 ? Optional.empty() : fixedLayer(root.get("fixed_layer")),
        response(root.get("response"), geometry),
        sources.stream().map(source -> source(source, elements)).toList(),
        Finding.readFrom(
            root.node(), sources.stream().anyMatch(s -> !s.get("trustworthy").flag())));
  }

  private static JsonField parse(Path file) {
    try {
      return new JsonField(file, "", Json.parse(TextFile.read(file)));
    } catch (IOException e) {
      String where =
          e instanceof JsonProcessingException json && json.getLocation() != null
              ? " at line " + json.getLocation().getLineNr()
              : "";
      throw new InputException(
          file + " is cut short or is not JSON" + where + "; give a file from mislab calibrate", e);
    }
  }

  private static Geometry geometry(JsonField field) {
    String ms1 = field.get("ms1").text();
    String ms2 = field.get("ms2").text();
    try {
      return Geometry.parse(ms1, ms2);
    } catch (InputException e) {
      throw new InputException(field.file() + ": " + e.getMessage(), e);
    }
  }

  private static List<Tap> footprint(JsonField root, GridSize ms2) {
    JsonField field = root.get("footprint");
    List<Tap> taps = taps(field);
    field.require(taps.stream().noneMatch(tap -> tap.isWithin(ms2)), "at offsets outside MS2");
    field.require(taps.isEmpty() || !root.get("ideal").flag(), "empty for an ideal layer");
    return taps;
  }

  private static Optional<FixedLayerTerms> fixedLayer(JsonField field) {
    if (field.node().isNull()) {
      return Optional.empty();
    }
    return Optional.of(
        new FixedLayerTerms(
            Text.printable(field.get("source").text()),
            field.get("states").items().stream().map(CalibrationReader::state).toList(),
            taps(field.get("coupling_input")),
            taps(field.get("coupling_output"))));
  }

  private static LearntState state(JsonField field) {
    Uncertain measured = uncertain(field);
    return new LearntState(
        new Complex(field.get("told_re").number(), field.get("told_im").number()),
        measured.value(),
        measured.std());
  }

  private static List<Tap> taps(JsonField field) {
    int most = Limits.MS1_ELEMENTS;
    List<Tap> taps =
        field.items().stream()
            .map(
                tap ->
                    new Tap(
                        tap.get("row").integer(-most, most),
                        tap.get("column").integer(-most, most),
                        uncertain(tap)))
            .toList();
    field.require(Tap.combine(taps).size() == taps.size(), "a list with each offset once");
    return taps;
  }

  private static Uncertain uncertain(JsonField field) {
    return uncertain(field.get("re"), field.get("im"), field.get("std"));
  }

  private static Source source(JsonField field, int elements) {
    return new Source(
        Text.printable(field.get("name").text()),
        field.get("sha256").text(),
        field.get("simulated").flag(),
        field.get("trustworthy").flag(),
        field.get("method").text(),
        field.get("snapshots").integer(1, Integer.MAX_VALUE),
        theta(field.get("theta"), elements));
  }

  private static List<Uncertain> theta(JsonField field, int elements) {
    return field.items(elements).stream().map(CalibrationReader::uncertain).toList();
  }

  private static Map<Integer, List<Uncertain>> response(JsonField field, Geometry geometry) {
    int elements = geometry.ms1().count();
    Map<Integer, List<Uncertain>> response = new TreeMap<>();
    for (JsonField row : field.items()) {
      int position = row.get("position").integer(1, geometry.positions().count()) - 1;
      row.get("position").require(!response.containsKey(position), "listed once");
      List<JsonField> re = row.get("re").items(elements);
      List<JsonField> im = row.get("im").items(elements);
      List<JsonField> std = row.get("std").items(elements);
      response.put(
          position,
          IntStream.range(0, elements)
              .mapToObj(m -> uncertain(re.get(m), im.get(m), std.get(m)))
              .toList());
    }
    return response;
  }

  private static Uncertain uncertain(JsonField re, JsonField im, JsonField std) {
    return new Uncertain(new Complex(re.number(), im.number()), std.positive());
  }
}
