package dev.mislab.results.comparison;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.arrays.Notes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A setting or note on which two runs differ. A value is null where a run has no such key. */
public record Difference(String key, @Nullable JsonNode a, @Nullable JsonNode b) {
  /** Numbers are compared by value, so that 25 and 25.0 are the same. */
  private static final Comparator<JsonNode> BY_VALUE =
      (a, b) ->
          a.isNumber() && b.isNumber()
              ? Double.compare(a.asDouble() + 0.0, b.asDouble() + 0.0)
              : a.equals(b) ? 0 : 1;

  /** The values of a table and of those inside it, under keys that are joined by dots. */
  public static Map<String, JsonNode> flatten(JsonNode table) {
    Map<String, JsonNode> values = new LinkedHashMap<>();
    for (Map.Entry<String, JsonNode> entry : table.properties()) {
      if (entry.getValue().isObject()) {
        flatten(entry.getValue())
            .forEach((key, value) -> values.put(entry.getKey() + "." + key, value));
      } else {
        values.put(entry.getKey(), entry.getValue());
      }
    }
    return values;
  }

  /** A value as it was typed, on one line. */
  public static String shown(@Nullable JsonNode value) {
    if (value == null) {
      return "(not set)";
    }
    String text = value.isTextual() ? value.asText() : Json.line(value);
    return text.strip().replaceAll("\\s*\\R\\s*", " / ").replace('\t', ' ');
  }

  static List<Difference> between(JsonNode tableA, JsonNode tableB) {
    Map<String, JsonNode> a = flatten(tableA);
    Map<String, JsonNode> b = flatten(tableB);
    return Stream.concat(a.keySet().stream(), b.keySet().stream())
        .distinct()
        .map(key -> new Difference(key, a.get(key), b.get(key)))
        .filter(pair -> pair.a == null || pair.b == null || !pair.a.equals(BY_VALUE, pair.b))
        .toList();
  }

  /** Those of two runs' settings, without their notes. */
  static List<Difference> ofSettings(RunFolder a, RunFolder b) {
    List<Difference> found = new ArrayList<>(between(a.settingsUsed(), b.settingsUsed()));
    found.removeIf(difference -> difference.key.startsWith(Notes.KEY + "."));
    // A file can be edited under the same name, so what the runs read from it is compared too.
    ComplexMatrix statesA = a.plan().patterns().table().responses();
    ComplexMatrix statesB = b.plan().patterns().table().responses();
    if (isSame(a.settings().statesFile(), b.settings().statesFile())
        && (statesA.rows() != statesB.rows()
            || statesA.columns() != statesB.columns()
            || statesA.distanceSquared(statesB) > 0)) {
      found.add(edited("surface.states"));
    }
    if (a.plan().codebook().isEmpty()
        && b.plan().codebook().isEmpty()
        && isSame(a.settings().training().patternFile(), b.settings().training().patternFile())
        && !Arrays.deepEquals(a.plan().patterns().states(), b.plan().patterns().states())) {
      found.add(edited("training.patterns"));
    }
    return found;
  }

  /** The key and both values, for people. */
  List<String> cells() {
    return List.of(key, shown(a), shown(b));
  }

  private static boolean isSame(Optional<Path> a, Optional<Path> b) {
    return a.isPresent() && a.equals(b);
  }

  private static Difference edited(String key) {
    return new Difference(
        key, Json.tree("the file as it was for A"), Json.tree("the same file with other content"));
  }
}
