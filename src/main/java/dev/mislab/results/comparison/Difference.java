package dev.mislab.results.comparison;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.arrays.Notes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A setting or note on which two runs differ. A value is missing where a run has no such key. */
public record Difference(String key, JsonNode a, JsonNode b) {
  /** Numbers are compared by value, so that 25 and 25.0 are the same. */
  private static final Comparator<JsonNode> BY_VALUE =
      (a, b) ->
          a.isNumber() && b.isNumber()
              ? Double.compare(a.asDouble() + 0.0, b.asDouble() + 0.0)
              : a.equals(b) ? 0 : 1;

  /** The differences of two tables, under keys that are joined by dots. */
  static List<Difference> between(JsonNode a, JsonNode b) {
    List<Difference> found = new ArrayList<>();
    collect("", a, b, found);
    return found;
  }

  /** Those of two runs' settings, without their notes. */
  static List<Difference> ofSettings(RunFolder a, RunFolder b) {
    List<Difference> found = between(a.latestSettings(), b.latestSettings());
    found.removeIf(difference -> difference.key.startsWith(Notes.KEY + "."));
    // A file can be edited under the same name, so what the runs read from it is compared too.
    if (a.settings().statesFile().isPresent()
        && a.settings().statesFile().equals(b.settings().statesFile())) {
      addIfEdited(
          "surface.states",
          a.plan().patterns().table().responses(),
          b.plan().patterns().table().responses(),
          found);
    }
    Optional<Path> patternFile = a.settings().training().patternFile();
    if (patternFile.isPresent()
        && patternFile.equals(b.settings().training().patternFile())
        && !Arrays.deepEquals(a.plan().patterns().states(), b.plan().patterns().states())) {
      found.add(edited("training.patterns"));
    }
    return found;
  }

  public String shownA() {
    return shown(a);
  }

  public String shownB() {
    return shown(b);
  }

  ObjectNode toJson() {
    ObjectNode json = Json.object().put("key", key);
    json.set("a", a.isMissingNode() ? json.nullNode() : a);
    return json.set("b", b.isMissingNode() ? json.nullNode() : b);
  }

  private static void addIfEdited(
      String key, ComplexMatrix a, ComplexMatrix b, List<Difference> found) {
    if (a.rows() != b.rows() || a.columns() != b.columns() || a.distanceSquared(b) > 0) {
      found.add(edited(key));
    }
  }

  private static Difference edited(String key) {
    return new Difference(
        key, Json.tree("the file as it was for A"), Json.tree("the same file with other content"));
  }

  private static void collect(String key, JsonNode a, JsonNode b, List<Difference> found) {
    if (!isValue(a) && !isValue(b)) {
      Set<String> names = new LinkedHashSet<>();
      a.fieldNames().forEachRemaining(names::add);
      b.fieldNames().forEachRemaining(names::add);
      names.forEach(
          name ->
              collect(key.isEmpty() ? name : key + "." + name, a.path(name), b.path(name), found));
    } else if (!a.equals(BY_VALUE, b)) {
      found.add(new Difference(key, a, b));
    }
  }

  private static boolean isValue(JsonNode node) {
    return !node.isObject() && !node.isMissingNode();
  }

  private static String shown(JsonNode value) {
    return value.isMissingNode() ? "(not set)" : Json.line(value);
  }
}
