package dev.mislab.cli.control;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.model.GridSize;
import java.io.IOException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.slf4j.LoggerFactory;

/** The JSON object of a request. Every reading of it checks the value. */
record Body(JsonNode json) {
  /** Octave's webwrite can send only forms, so the JSON may come as this field of one. */
  private static final String FORM_FIELD = "json=";

  /** An empty body is an empty object. */
  static Body parse(String text) {
    try {
      String plain =
          text.startsWith(FORM_FIELD)
              ? URLDecoder.decode(text.substring(FORM_FIELD.length()), StandardCharsets.UTF_8)
              : text;
      JsonNode json = plain.isBlank() ? Json.object() : Json.parse(plain);
      if (json.isObject()) {
        return new Body(json);
      }
    } catch (IOException | IllegalArgumentException e) {
      LoggerFactory.getLogger(Body.class).debug("A request is not JSON", e);
    }
    throw new InputException(
        "the body must be one JSON object, with each name once, not " + Text.quote(text));
  }

  boolean has(String field) {
    return json.has(field);
  }

  /** Refuses any field but these. */
  void allowOnly(String... fields) {
    List<String> allowed = List.of(fields);
    String taken = allowed.isEmpty() ? "no fields" : String.join(", ", allowed);
    for (Map.Entry<String, JsonNode> field : json.properties()) {
      if (!allowed.contains(field.getKey())) {
        throw InputException.of(
            "%s does not belong in this request; it takes %s", Text.quote(field.getKey()), taken);
      }
    }
  }

  double number(String field, double limit) {
    JsonNode value = json.path(field);
    if (!value.isNumber() || !(Math.abs(value.asDouble()) <= limit)) {
      throw wrong(field, Text.format("a number from -%1$s to %1$s", Text.plain(limit)), value);
    }
    return value.asDouble();
  }

  boolean flag(String field) {
    return json.path(field).asBoolean();
  }

  double numberOrZero(String field, double limit) {
    return has(field) ? number(field, limit) : 0;
  }

  int whole(String field, int min, int max) {
    return whole(field, json.path(field), min, max);
  }

  /** A state for each element: one list, or a list for each row. */
  int[] states(GridSize ms1, int levels) {
    JsonNode given = json.path("states");
    boolean inRows =
        given.size() == ms1.rows()
            && given.valueStream().allMatch(row -> row.isArray() && row.size() == ms1.columns());
    if (!given.isArray() || !(inRows || given.size() == ms1.count())) {
      throw InputException.of(
          "states must be a list of %d whole numbers, row by row, or %s of %d",
          ms1.count(), Text.count(ms1.rows(), "list"), ms1.columns());
    }
    List<JsonNode> flat =
        (inRows ? given.valueStream().flatMap(JsonNode::valueStream) : given.valueStream())
            .toList();
    return IntStream.range(0, flat.size())
        .map(m -> whole("the state of element " + (m + 1), flat.get(m), 0, levels - 1))
        .toArray();
  }

  private static int whole(String name, JsonNode value, int min, int max) {
    if (!value.isNumber()
        || value.asDouble() < min
        || value.asDouble() > max
        || !value.canConvertToExactIntegral()) {
      throw wrong(name, Text.format("a whole number from %d to %d", min, max), value);
    }
    return value.asInt();
  }

  private static InputException wrong(String name, String expected, JsonNode value) {
    String shown = value.isNumber() ? value.asText() : Text.quote(value.toString());
    String found = value.isTextual() ? "the text " + Text.quote(value.asText()) : shown;
    return InputException.of(
        "%s must be %s, %s",
        name, expected, value.isMissingNode() ? "and is missing" : "not " + found);
  }
}
