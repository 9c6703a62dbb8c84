package dev.mislab.model.settings;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A setting or note on which two runs differ. A value is null where a run has no such key. */
public record Difference(String key, @Nullable JsonNode a, @Nullable JsonNode b) {
  /** Numbers are compared by value, so that 25 and 25.0 are the same. */
  private static final Comparator<JsonNode> BY_VALUE =
      (a, b) ->
          a.isNumber() && b.isNumber()
              ? a.decimalValue().compareTo(b.decimalValue())
              : a.equals(b) ? 0 : 1;

  /** A value as it was typed, on one line. */
  public static String shown(@Nullable JsonNode value) {
    if (value == null) {
      return "(not set)";
    }
    String text = value.isTextual() ? value.asText() : Json.line(value);
    return text.strip().replaceAll("\\s*\\R\\s*", " / ").replace('\t', ' ');
  }

  public static List<Difference> between(JsonNode tableA, JsonNode tableB) {
    Map<String, JsonNode> a = Json.flatten(tableA);
    Map<String, JsonNode> b = Json.flatten(tableB);
    return Stream.concat(a.keySet().stream(), b.keySet().stream())
        .distinct()
        .map(key -> new Difference(key, a.get(key), b.get(key)))
        .filter(pair -> pair.a == null || pair.b == null || !pair.a.equals(BY_VALUE, pair.b))
        .toList();
  }

  /** The key and both values, for people. */
  public List<String> cells() {
    return List.of(key, shown(a), shown(b));
  }
}
