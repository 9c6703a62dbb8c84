package dev.mislab.model.arrays;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import java.io.IOException;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The user's own {@code [notes]}. Names and values are any text, and mislab never acts on them, so
 * whatever puts them in a page or a table must escape them.
 */
public record Notes(Map<String, String> values) {
  public static final Notes NONE = new Notes(Map.of());

  /** The name of the section, of the JSON field and of the array. */
  public static final String KEY = "notes";

  public Notes {
    values = Collections.unmodifiableMap(new LinkedHashMap<>(values));
  }

  /** The notes in resolved settings, or in any JSON object that has them as a field. */
  public static Notes in(JsonNode parent) {
    return of(parent.path(KEY));
  }

  /** The keys of inner tables are joined by dots, and every value becomes text. */
  static Notes of(JsonNode table) {
    Map<String, String> values = new LinkedHashMap<>();
    Json.flatten(table)
        .forEach((key, v) -> values.put(key, v.isArray() ? Json.line(v) : v.asText()));
    return new Notes(values);
  }

  /** Those of an array file. Text that is not a JSON object is one note, named {@code notes}. */
  public static Notes in(ArrayFile arrays) {
    if (!arrays.holdsText(KEY) || arrays.text(KEY).isBlank()) {
      return NONE;
    }
    String text = arrays.text(KEY);
    Notes whole = new Notes(Map.of(KEY, text));
    try {
      JsonNode json = Json.parse(text);
      return json.isObject() ? of(json) : whole;
    } catch (IOException notJson) {
      return whole;
    }
  }

  public boolean isEmpty() {
    return values.isEmpty();
  }

  public JsonNode toJson() {
    return Json.tree(values);
  }

  /** Adds the notes, if there are any, as one JSON text. */
  public void addTo(NamedArrays arrays) {
    if (!isEmpty()) {
      arrays.putJson(KEY, toJson());
    }
  }
}
