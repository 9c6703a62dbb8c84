package dev.mislab.model.settings;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.model.arrays.Notes;
import java.nio.file.Path;
import java.util.List;

/**
 * One {@code --set SECTION.KEY=VALUE}. No message repeats the value, which may be a misplaced
 * password.
 *
 * @param sections those that hold the key, outermost first; none for a key such as {@code seed}
 * @param text the value as it was typed
 */
record Assignment(List<String> sections, String key, String text) {
  private static final List<String> NOTES = List.of(Notes.KEY);

  static Assignment parse(String assignment) {
    int equals = assignment.indexOf('=');
    String name = equals < 0 ? "" : assignment.substring(0, equals).strip();
    List<String> parts = List.of(Text.lower(name).split("\\.", -1));
    if (parts.contains("")) {
      throw new InputException(
          "--set needs SECTION.KEY=VALUE with no spaces around the =, as in --set training.slots=32");
    }
    String text = assignment.substring(equals + 1);
    if (parts.size() > 1 && parts.get(0).equals(Notes.KEY)) {
      return new Assignment(NOTES, name.substring(name.indexOf('.') + 1), text);
    }
    if (text.chars().anyMatch(Character::isISOControl)) {
      throw new InputException(
          "--set: "
              + Text.printable(name)
              + ": the value holds a line break or another control character; remove it");
    }
    int last = parts.size() - 1;
    return new Assignment(parts.subList(0, last), parts.get(last), text);
  }

  /** A value as a campaign file would give it. A shell strips quotes, so anything else is text. */
  JsonNode value() {
    JsonNode bare = Json.tree(text);
    boolean enclosed = text.matches("\\s*[\"'\\[{].*");
    if (sections.equals(NOTES) || (!enclosed && text.contains("#"))) {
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
