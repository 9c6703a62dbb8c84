package dev.mislab.model.settings;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/**
 * Settings and where they came from. Keys are named by a path such as {@code /stage/port}.
 *
 * @param lines the line of each key in the file
 * @param typed the text of each value that {@code --set} gave; empty for a section that it made
 */
record SettingsSource(
    String fileName,
    Path folder,
    JsonNode values,
    Map<String, Integer> lines,
    Map<String, String> typed) {
  SettingsSource(String fileName, Path folder, JsonNode values, Map<String, Integer> lines) {
    this(fileName, folder, values, lines, Map.of());
  }

  String place(String keyPath) {
    if (typed.containsKey(keyPath)) {
      return "--set";
    }
    Integer line = lines.get(keyPath);
    return line == null ? fileName : fileName + ", line " + line;
  }

  /** Where a key's relative path starts: a path typed in a shell starts from the working folder. */
  Path folderOf(String keyPath) {
    return typed.containsKey(keyPath) ? Path.of("") : folder;
  }

  /** These settings with one value replaced or added, by {@code SECTION.KEY=VALUE}. */
  SettingsSource with(String assignment) {
    Assignment change = Assignment.parse(assignment);
    ObjectNode changed = values.deepCopy();
    Map<String, String> nowTyped = new HashMap<>(typed);
    ObjectNode table = changed;
    String path = "";
    for (String section : change.sections()) {
      path += "/" + section;
      if (!table.has(section)) {
        table.putObject(section);
        nowTyped.put(path, "");
      }
      if (!(table.get(section) instanceof ObjectNode inner)) {
        throw new InputException(
            "--set: " + Text.quote(section) + " is not a section; give it a whole new value");
      }
      table = inner;
    }
    table.set(change.key(), change.value());
    nowTyped.put(path + "/" + change.key(), change.text());
    return new SettingsSource(fileName, folder, changed, lines, nowTyped);
  }
}
