package dev.mislab.results.calibration;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.AtomicFile;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import dev.mislab.base.TextFile;
import dev.mislab.estimate.ElementResponse;
import dev.mislab.math.Complex;
import dev.mislab.model.Geometry;
import dev.mislab.results.LearntState;
import dev.mislab.results.Uncertain;
import dev.mislab.results.calibration.Calibration.Source;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * A calibration as JSON, which {@code calibration/calibration.schema.json} describes. The records
 * name the fields, for writing and for reading. Derived figures are worked out again, and not read.
 */
public final class CalibrationFile {
  private static final String FORMAT = "mislab-calibration";

  /** Version 3 added the band. A calibration without one is still written as version 2. */
  private static final int VERSION = 3;

  private static final String REMEDY = "; write it again with mislab calibrate";

  /** The response is rounded to a tenth of the finest error bar, to keep the file small. */
  private static final double STEPS_PER_UNIT = 1e7;

  private record Element(@JsonUnwrapped Uncertain measured, @JsonUnwrapped ElementResponse polar) {}

  /** The response at one position, which counts from 1. */
  private record Row(int position, double[] re, double[] im, double[] std) {
    static Row of(int position, List<Uncertain> row) {
      return new Row(
          position + 1,
          rounded(row, e -> e.value().re()),
          rounded(row, e -> e.value().im()),
          rounded(row, Uncertain::std));
    }

    private static double[] rounded(List<Uncertain> row, ToDoubleFunction<Uncertain> part) {
      return row.stream()
          .mapToDouble(part)
          .map(x -> Math.rint(x * STEPS_PER_UNIT) / STEPS_PER_UNIT)
          .toArray();
    }
  }

  private final Path file;
  private final JsonNode root;

  /** The pointer to the calibration that is being read: nothing, or one frequency of the band. */
  private final String base;

  private CalibrationFile(Path file, JsonNode root, String base) {
    this.file = file;
    this.root = root;
    this.base = base;
  }

  /** Writes one calibration, or one for each frequency, with that of the middle at the top. */
  public static void write(Path file, List<Calibration> band, Instant created) throws IOException {
    ObjectNode json =
        Json.object().put("format", FORMAT).put("version", band.size() > 1 ? VERSION : 2);
    json.put("software", "mislab " + Resources.version());
    json.put("created", created.truncatedTo(ChronoUnit.SECONDS).toString());
    json.setAll(toJson(band.get(band.size() / 2)));
    if (band.size() > 1) {
      json.putArray("band").addAll(band.stream().map(CalibrationFile::toJson).toList());
    }
    AtomicFile.write(file, Json.pretty(json));
  }

  private static ObjectNode toJson(Calibration calibration) {
    ObjectNode json = summary(calibration);
    ArrayNode rows = json.putArray("response");
    calibration.response().forEach((position, row) -> rows.add(Json.fields(Row.of(position, row))));
    return json;
  }

  /** All that a file says of a calibration, but for the response by position. */
  public static ObjectNode summary(Calibration calibration) {
    Conditions conditions = calibration.conditions();
    ObjectNode json = Json.object();
    json.put("simulated", calibration.simulated()).put("trustworthy", calibration.trustworthy());
    json.putObject("geometry")
        .put("ms1", conditions.geometry().ms1().toString())
        .put("ms2", conditions.geometry().ms2().toString())
        .set("pitch_mm", Json.number(conditions.pitchMm().orElse(Double.NaN)));
    json.set("carrier_hz", Json.number(conditions.carrierHz().orElse(Double.NaN)));
    json.set(
        "theta",
        Json.list(
            calibration.theta().stream().map(e -> new Element(e, e.asPhaseAndLoss())).toList()));
    json.put("ideal", calibration.ideal());
    json.set("departure_db", Json.number(calibration.departureDb()));
    json.set("departure_noise_db", Json.number(calibration.noiseDb()));
    json.set("footprint", Json.list(calibration.footprint()));
    json.set("fixed_layer", calibration.ms1().map(Json::fields).orElse(null));
    json.set("sources", Json.list(calibration.sources()));
    return Finding.writeTo(json, calibration.findings());
  }

  /** The one calibration, or one for each frequency. */
  public static List<Calibration> read(Path file) {
    CalibrationFile top = new CalibrationFile(file, parse(file), "");
    if (!top.at("/format").asText().equals(FORMAT)) {
      throw new InputException(file + " is not a calibration; make one with mislab calibrate");
    }
    int version = top.get("/version", int.class);
    top.require(version >= 1, "/version", "1 or more");
    if (version > VERSION) {
      throw new InputException(file + " was written by a newer mislab; update mislab");
    }
    top.requireUsableNumbers("", top.root);
    if (version < VERSION) {
      return List.of(top.read(version));
    }
    top.require(
        top.at("/band").isArray() && !top.at("/band").isEmpty(), "/band", "a list of one or more");
    List<Calibration> band = new ArrayList<>();
    for (int f = 0; f < top.at("/band").size(); f++) {
      CalibrationFile one = new CalibrationFile(file, top.root, "/band/" + f);
      one.require(
          one.at("/carrier_hz").doubleValue()
              > top.at("/band/" + (f - 1) + "/carrier_hz").doubleValue(),
          "/carrier_hz",
          "above the one before");
      band.add(one.read(version));
    }
    return band;
  }

  private static JsonNode parse(Path file) {
    try {
      return Json.parse(TextFile.read(file));
    } catch (IOException e) {
      String where =
          e instanceof JsonProcessingException json && json.getLocation() != null
              ? " at line " + json.getLocation().getLineNr()
              : "";
      throw new InputException(
          file + " is cut short or is not JSON" + where + "; give a file from mislab calibrate", e);
    }
  }

  private Calibration read(int version) {
    Geometry geometry = geometry();
    List<Source> sources = List.of(get("/sources", Source[].class));
    require(!sources.isEmpty(), "/sources", "a list of one or more");
    for (int i = 0; i < sources.size(); i++) {
      requireCount("/sources/" + i + "/theta", geometry.ms2().count());
    }
    requireCount("/theta", geometry.ms2().count());
    get("/warnings", String[].class);
    boolean ideal = get("/ideal", boolean.class);
    List<Tap> footprint = version == 1 ? List.of() : taps("/footprint");
    require(
        footprint.stream().noneMatch(tap -> tap.isWithin(geometry.ms2())),
        "/footprint",
        "at offsets outside MS2");
    require(footprint.isEmpty() || !ideal, "/footprint", "empty for an ideal layer");
    return new Calibration(
        new Conditions(
            geometry, positiveOrNull("/carrier_hz"), positiveOrNull("/geometry/pitch_mm")),
        List.of(get("/theta", Uncertain[].class)),
        ideal,
        footprint,
        version == 1 || at("/fixed_layer").isNull() ? Optional.empty() : Optional.of(fixedLayer()),
        response(geometry),
        sources,
        Finding.readFrom(at(""), !sources.stream().allMatch(Source::trustworthy)));
  }

  private Geometry geometry() {
    String ms1 = get("/geometry/ms1", String.class);
    String ms2 = get("/geometry/ms2", String.class);
    try {
      return Geometry.parse(ms1, ms2);
    } catch (InputException e) {
      throw new InputException(file + ": " + e.getMessage(), e);
    }
  }

  private FixedLayerTerms fixedLayer() {
    return new FixedLayerTerms(
        Text.printable(get("/fixed_layer/source", String.class)),
        List.of(get("/fixed_layer/states", LearntState[].class)),
        taps("/fixed_layer/coupling_input"),
        taps("/fixed_layer/coupling_output"));
  }

  private List<Tap> taps(String pointer) {
    List<Tap> taps = List.of(get(pointer, Tap[].class));
    require(Tap.combine(taps).size() == taps.size(), pointer, "a list with each offset once");
    return taps;
  }

  private Map<Integer, List<Uncertain>> response(Geometry geometry) {
    Map<Integer, List<Uncertain>> response = new TreeMap<>();
    int positions = geometry.positions().count();
    for (Row row : get("/response", Row[].class)) {
      String at = "/response/" + response.size();
      require(
          row.position >= 1 && row.position <= positions,
          at + "/position",
          "from 1 to " + positions);
      require(!response.containsKey(row.position - 1), at + "/position", "listed once");
      List.of("/re", "/im", "/std")
          .forEach(part -> requireCount(at + part, geometry.ms1().count()));
      List<Complex> values =
          IntStream.range(0, row.re.length)
              .mapToObj(m -> new Complex(row.re[m], row.im[m]))
              .toList();
      response.put(row.position - 1, Uncertain.of(values, row.std));
    }
    return response;
  }

  private OptionalDouble positiveOrNull(String pointer) {
    JsonNode value = at(pointer);
    require(value.isNull() || value.doubleValue() > 0, pointer, "above 0");
    return value.isNull() ? OptionalDouble.empty() : OptionalDouble.of(value.doubleValue());
  }

  private void requireUsableNumbers(String pointer, JsonNode node) {
    node.forEachEntry(
        (name, value) -> requireUsableNumbers(pointer + "/" + Text.printable(name), value));
    for (int i = 0; node.isArray() && i < node.size(); i++) {
      requireUsableNumbers(pointer + "/" + i, node.get(i));
    }
    require(Double.isFinite(node.doubleValue()), pointer, "a number");
    require(
        !node.isNumber() || node.doubleValue() > 0 || !(pointer + "/").contains("/std/"),
        pointer,
        "above 0");
  }

  private JsonNode at(String pointer) {
    return root.at(base + pointer);
  }

  private <T> T get(String pointer, Class<T> type) {
    try {
      return Json.read(root, base + pointer, type);
    } catch (InputException misfit) {
      throw new InputException(file + ": " + misfit.getMessage() + REMEDY, misfit);
    }
  }

  private void requireCount(String pointer, int count) {
    require(at(pointer).size() == count, pointer, "a list of " + count);
  }

  private void require(boolean holds, String pointer, String expected) {
    if (!holds) {
      throw new InputException(file + ": " + base + pointer + " must be " + expected + REMEDY);
    }
  }
}
