package dev.mislab.results.calibration;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.AtomicFile;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.estimate.ElementResponse;
import dev.mislab.results.LearntState;
import dev.mislab.results.Uncertain;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** A calibration as JSON, which {@code calibration/calibration.schema.json} describes. */
public final class CalibrationWriter {
  static final String FORMAT = "mislab-calibration";
  static final int VERSION = 2;

  /** The response is rounded to a tenth of the finest error bar, to keep the file small. */
  private static final double STEPS_PER_UNIT = 1e7;

  private CalibrationWriter() {}

  public static void write(Path file, Calibration calibration, Instant created) throws IOException {
    ObjectNode json = Json.object().put("format", FORMAT).put("version", VERSION);
    json.put("software", "mislab " + Resources.version());
    json.put("created", created.truncatedTo(ChronoUnit.SECONDS).toString());
    json.setAll(summary(calibration));
    ArrayNode rows = json.putArray("response");
    calibration
        .response()
        .forEach(
            (position, row) -> {
              ObjectNode item = rows.addObject().put("position", position + 1);
              item.set("re", rounded(row, entry -> entry.value().re()));
              item.set("im", rounded(row, entry -> entry.value().im()));
              item.set("std", rounded(row, Uncertain::std));
            });
    AtomicFile.write(file, Json.pretty(json));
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
    ArrayNode theta = json.putArray("theta");
    for (Uncertain element : calibration.theta()) {
      ElementResponse polar = element.asPhaseAndLoss();
      ObjectNode item = add(theta, element).put("phase_deg", polar.phaseDeg());
      item.set("phase_std_deg", Json.number(polar.phaseStdDeg()));
      item.set("loss_db", Json.number(polar.lossDb()));
      item.set("loss_std_db", Json.number(polar.lossStdDb()));
    }
    json.put("ideal", calibration.ideal());
    json.set("departure_db", Json.number(calibration.departureDb()));
    json.set("departure_noise_db", Json.number(calibration.noiseDb()));
    json.set("footprint", taps(calibration.footprint()));
    json.set(
        "fixed_layer",
        calibration.ms1().<JsonNode>map(CalibrationWriter::toJson).orElse(json.nullNode()));
    ArrayNode sources = json.putArray("sources");
    calibration.sources().forEach(source -> add(sources, source));
    Finding.writeTo(json, calibration.findings());
    return json;
  }

  private static ObjectNode toJson(FixedLayerTerms terms) {
    ObjectNode json = Json.object().put("source", terms.source());
    ArrayNode states = json.putArray("states");
    for (LearntState state : terms.states()) {
      add(states, new Uncertain(state.value(), state.std()))
          .put("told_re", state.told().re())
          .put("told_im", state.told().im());
    }
    json.set("coupling_input", taps(terms.inputFace()));
    return json.set("coupling_output", taps(terms.outputFace()));
  }

  private static ArrayNode taps(List<Tap> taps) {
    ArrayNode list = Json.array();
    taps.forEach(
        tap -> add(list, tap.measured()).put("row", tap.row()).put("column", tap.column()));
    return list;
  }

  private static void add(ArrayNode list, Source source) {
    ArrayNode theta =
        list.addObject()
            .put("name", source.name())
            .put("sha256", source.sha256())
            .put("simulated", source.simulated())
            .put("trustworthy", source.trustworthy())
            .put("method", source.method())
            .put("snapshots", source.snapshots())
            .putArray("theta");
    source.theta().forEach(element -> add(theta, element));
  }

  private static ObjectNode add(ArrayNode list, Uncertain element) {
    return list.addObject()
        .put("re", element.value().re())
        .put("im", element.value().im())
        .put("std", element.std());
  }

  private static ArrayNode rounded(List<Uncertain> row, ToDoubleFunction<Uncertain> part) {
    ArrayNode values = Json.array();
    row.forEach(
        e -> values.add(Math.rint(part.applyAsDouble(e) * STEPS_PER_UNIT) / STEPS_PER_UNIT));
    return values;
  }
}
