package dev.mislab.model.settings;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.model.arrays.Notes;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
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

  /**
   * These settings with one value replaced or added, by {@code SECTION.KEY=VALUE}. No message
   * repeats the value, which may be a misplaced password.
   */
  SettingsSource with(String assignment) {
    int equals = assignment.indexOf('=');
    String name = equals < 0 ? "" : assignment.substring(0, equals).strip();
    List<String> parts = List.of(Text.lower(name).split("\\.", -1));
    if (parts.contains("")) {
      throw new InputException(
          "--set needs SECTION.KEY=VALUE with no spaces around the =, as in --set training.slots=32");
    }
    String text = assignment.substring(equals + 1);
    boolean note = parts.size() > 1 && parts.get(0).equals(Notes.KEY);
    if (!note && text.chars().anyMatch(Character::isISOControl)) {
      throw InputException.of(
          "--set: %s: the value holds a line break or another control character; remove it",
          Text.printable(name));
    }
    String key = note ? name.substring(name.indexOf('.') + 1) : parts.get(parts.size() - 1);
    ObjectNode changed = values.deepCopy();
    Map<String, String> nowTyped = new HashMap<>(typed);
    ObjectNode table = changed;
    String path = "";
    for (String section : parts.subList(0, note ? 1 : parts.size() - 1)) {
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
    table.set(key, note ? Json.tree(text) : value(key, text));
    nowTyped.put(path + "/" + key, text);
    return new SettingsSource(fileName, folder, changed, lines, nowTyped);
  }

  /** A value as a campaign file would give it. A shell strips quotes, so anything else is text. */
  private static JsonNode value(String key, String text) {
    JsonNode bare = Json.tree(text);
    boolean enclosed = text.matches("\\s*[\"'\\[{].*");
    if (!enclosed && text.contains("#")) {
      return bare;
    }
    try {
      JsonNode parsed =
          TomlText.parse("value = " + text, "--set", Path.of("")).values().path("value");
      if (!parsed.isObject()) {
        return parsed.isTextual() && !enclosed ? bare : parsed;
      }
    } catch (InputException notToml) {
      return bare;
    }
    throw new InputException(
        "--set: " + Text.printable(key) + ": set each key of a section by its own --set");
  }
}
