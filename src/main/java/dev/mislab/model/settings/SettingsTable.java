package dev.mislab.model.settings;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.model.arrays.Notes;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * One table of settings. Reading a key checks its value, marks the key as known, and records the
 * value that was used, default or not.
 */
public final class SettingsTable {
  private static final double LONGEST_WAIT_MS = 3_600_000;

  private final SettingsSource source;
  private final String name;
  private final String pointer;
  private final JsonNode given;
  private final ObjectNode resolved;
  private final Set<String> known = new LinkedHashSet<>();
  private final Map<String, SettingsTable> children = new LinkedHashMap<>();

  private SettingsTable(SettingsSource source, String name, String pointer, ObjectNode resolved) {
    this.source = source;
    this.name = name;
    this.pointer = pointer;
    this.resolved = resolved;
    given = source.values().at(pointer);
  }

  /** Reads TOML text whose relative paths start from the working folder. */
  public static SettingsTable parse(String toml) {
    return parse(toml, "settings", Path.of(""));
  }

  /** Reads TOML text, with the name for messages and the folder for relative paths. */
  public static SettingsTable parse(String toml, String fileName, Path folder) {
    return of(TomlText.parse(toml, fileName, folder));
  }

  /** Reads back what {@link #resolved} gave. */
  public static SettingsTable stored(JsonNode values, String fileName, Path folder) {
    return of(new SettingsSource(fileName, folder, values, Map.of(), Map.of()));
  }

  private static SettingsTable of(SettingsSource source) {
    return new SettingsTable(source, "", "", Json.object());
  }

  /** A fresh table of the whole file, changed by each {@code SECTION.KEY=VALUE} in turn. */
  public SettingsTable with(List<String> assignments) {
    SettingsSource changed = source;
    for (String assignment : assignments) {
      changed = changed.with(assignment);
    }
    return of(changed);
  }

  /** The {@code [notes]} section, in which every key is allowed. */
  public Notes notes() {
    known.add(Notes.KEY);
    if (has(Notes.KEY) && !peek(Notes.KEY).isObject()) {
      throw problem(Notes.KEY, "must be a section, headed [notes], with keys of your own");
    }
    Notes notes = Notes.in(given);
    if (!notes.isEmpty()) {
      resolved.set(Notes.KEY, notes.toJson());
    }
    return notes;
  }

  /** Every value read so far from this table and those inside it. */
  public ObjectNode resolved() {
    return resolved.deepCopy();
  }

  /** Whether the file gives this key. */
  public boolean has(String key) {
    return given.has(key);
  }

  /** The value as given, for a key that takes several types. It is missing if not given. */
  public JsonNode peek(String key) {
    return given.path(key);
  }

  /** A table inside this one; an empty one if the file has none. */
  public SettingsTable table(String key) {
    known.add(key);
    if (given.has(key) && !given.get(key).isObject()) {
      throw problem(key, "must be a section, headed [" + qualified(key) + "]");
    }
    return children.computeIfAbsent(
        key,
        k -> new SettingsTable(source, qualified(k), pointer + "/" + k, resolved.putObject(k)));
  }

  /** A list of tables. */
  public List<SettingsTable> tables(String key) {
    String expected = "a list of tables, each headed [[" + qualified(key) + "]]";
    JsonNode list = value(key, expected, v -> isListOf(v, JsonNode::isObject)).orElse(Json.array());
    ArrayNode used = resolved.putArray(key);
    List<SettingsTable> tables = new ArrayList<>();
    for (int i = 0; i < list.size(); i++) {
      String place = pointer + "/" + key + "/" + i;
      tables.add(new SettingsTable(source, qualified(key), place, used.addObject()));
      children.put(key + "/" + i, tables.get(i));
    }
    return tables;
  }

  public Optional<String> optionalText(String key) {
    return value(key, "text in quotes", JsonNode::isTextual).map(JsonNode::asText);
  }

  public String text(String key, String fallback) {
    return optionalText(key).orElseGet(() -> used(key, fallback));
  }

  /** Text converted by a parser, whose complaint is given this key's place. */
  public <T> T parsed(String key, String fallback, Function<String, T> parser) {
    String text = text(key, fallback);
    try {
      return parser.apply(text);
    } catch (InputException e) {
      throw problem(key, String.valueOf(e.getMessage()));
    }
  }

  public boolean flag(String key, boolean fallback) {
    return value(key, "true or false, without quotes", JsonNode::isBoolean)
        .map(JsonNode::asBoolean)
        .orElseGet(() -> used(key, fallback));
  }

  public long wholeNumber(String key, long fallback) {
    return value(key, "a whole number", v -> isWhole(v, Long.MIN_VALUE, Long.MAX_VALUE))
        .map(JsonNode::asLong)
        .orElseGet(() -> used(key, fallback));
  }

  public OptionalInt optionalInteger(String key, int min, int max) {
    return value(key, "a whole number" + range(min, max), v -> isWhole(v, min, max))
        .map(v -> OptionalInt.of(v.asInt()))
        .orElse(OptionalInt.empty());
  }

  public int integer(String key, int fallback, int min, int max) {
    return optionalInteger(key, min, max).orElseGet(() -> used(key, fallback));
  }

  public OptionalDouble optionalNumber(String key, double min, double max) {
    return value(key, "a number" + range(min, max), v -> isNumber(v, min, max))
        .map(v -> OptionalDouble.of(v.asDouble()))
        .orElse(OptionalDouble.empty());
  }

  public double number(String key, double fallback, double min, double max) {
    return optionalNumber(key, min, max).orElseGet(() -> used(key, fallback));
  }

  public Duration millis(String key, double fallbackMs) {
    return Duration.ofNanos(Math.round(number(key, fallbackMs, 0, LONGEST_WAIT_MS) * 1e6));
  }

  /** One of an enum's constants, in any letter case. */
  public <E extends Enum<E>> E choice(String key, E fallback) {
    List<E> options = List.of(fallback.getDeclaringClass().getEnumConstants());
    List<String> names = options.stream().map(e -> Text.lower(e.name())).toList();
    return options.get(names.indexOf(oneOf(key, Text.lower(fallback.name()), names)));
  }

  /** One of some lower-case words, in any letter case. */
  public String oneOf(String key, String fallback, List<String> words) {
    String typed = text(key, fallback);
    String word = Text.lower(typed.strip()).replace('-', '_');
    if (!words.contains(word)) {
      String remedy =
          Text.closest(word, words)
              .map(near -> "did you mean \"" + near + "\"?")
              .orElse("use one of " + String.join(", ", words));
      throw problem(key, Text.quote(typed) + " is not known; " + remedy);
    }
    return used(key, word);
  }

  /** A list that may hold only the given words. */
  public Optional<List<String>> words(String key, List<String> allowed) {
    String expected =
        "a list in square brackets of any of \"" + String.join("\", \"", allowed) + '"';
    return value(key, expected, v -> isListOf(v, item -> allowed.contains(item.asText())))
        .map(list -> list.valueStream().map(JsonNode::asText).toList());
  }

  /** A list of {@code count} numbers, or of any length if that is -1. */
  public Optional<double[]> numbers(String key, int count) {
    String expected = "a list of " + (count < 0 ? "" : count + " ") + "numbers in square brackets";
    Predicate<JsonNode> finite = v -> isNumber(v, -Double.MAX_VALUE, Double.MAX_VALUE);
    return value(key, expected, v -> isListOf(v, finite) && (count < 0 || v.size() == count))
        .map(list -> list.valueStream().mapToDouble(JsonNode::asDouble).toArray());
  }

  public Optional<int[]> integers(String key, int min, int max) {
    String expected = "a list of whole numbers" + range(min, max) + " in square brackets";
    return value(key, expected, v -> isListOf(v, item -> isWhole(item, min, max)))
        .map(list -> list.valueStream().mapToInt(JsonNode::asInt).toArray());
  }

  /** A file, relative to the settings file. It is recorded as an absolute path. */
  public Optional<Path> path(String key) {
    try {
      Path folder = source.folderOf(pointer + "/" + key);
      Optional<Path> path =
          optionalText(key).map(text -> folder.resolve(text).toAbsolutePath().normalize());
      path.ifPresent(file -> used(key, file.toString()));
      return path;
    } catch (InvalidPathException e) {
      throw problem(key, "is not a usable path here: " + e.getReason());
    }
  }

  /** A complaint about a key, with its file and line. */
  public InputException problem(String key, String message) {
    return new InputException(
        source.place(pointer + "/" + key) + ": " + Text.printable(qualified(key)) + ": " + message);
  }

  /** Refuses the first key, here or in a table inside, that nothing has read. */
  public void rejectUnknownKeys() {
    rejectUnknownKeys(this);
  }

  private void rejectUnknownKeys(SettingsTable root) {
    for (Map.Entry<String, JsonNode> entry : given.properties()) {
      if (!known.contains(entry.getKey())) {
        throw problem(entry.getKey(), "unknown key; " + suggestion(entry.getKey(), root));
      }
    }
    children.values().forEach(child -> child.rejectUnknownKeys(root));
  }

  private String suggestion(String key, SettingsTable root) {
    Optional<String> elsewhere =
        Stream.concat(Stream.of(root), root.children.values().stream())
            .filter(table -> table.known.contains(key))
            .map(t -> t.name.isEmpty() ? "above the first section" : "under [" + t.name + "]")
            .reduce((a, b) -> a + " or " + b)
            .map(place -> "it belongs " + place);
    return elsewhere
        .or(() -> Text.closest(key, known).map(near -> "did you mean " + near + "?"))
        .orElse("the keys here are " + String.join(", ", known));
  }

  /** A value of a shape that no other method reads. */
  public Optional<JsonNode> value(String key, String expected, Predicate<JsonNode> valid) {
    known.add(key);
    JsonNode value = given.get(key);
    if (value == null) {
      return Optional.empty();
    }
    String typed = source.typed().get(pointer + "/" + key);
    if (typed != null
        && value.isValueNode()
        && !valid.test(value)
        && valid.test(Json.tree(typed))) {
      // --set name=2024 means the text.
      value = Json.tree(typed);
    }
    if (!valid.test(value)) {
      String shown = value.isTextual() ? "the text " + Text.quote(value.asText()) : shorten(value);
      throw problem(key, "must be " + expected + ", not " + shown);
    }
    resolved.set(key, value);
    return Optional.of(value);
  }

  private <T> T used(String key, T value) {
    resolved.set(key, Json.tree(value));
    return value;
  }

  private String qualified(String key) {
    return name.isEmpty() ? key : name + "." + key;
  }

  private static String shorten(JsonNode value) {
    String text = value.isNumber() ? value.asText() : value.toString();
    return text.length() > 60 ? text.substring(0, 60) + "..." : text;
  }

  private static boolean isListOf(JsonNode value, Predicate<JsonNode> item) {
    return value.isArray() && value.valueStream().allMatch(item);
  }

  private static boolean isNumber(JsonNode value, double min, double max) {
    return value.isNumber() && value.asDouble() >= min && value.asDouble() <= max;
  }

  private static boolean isWhole(JsonNode value, double min, double max) {
    return isNumber(value, min, max) && value.canConvertToExactIntegral();
  }

  private static String range(double min, double max) {
    return " from " + plain(min) + " to " + plain(max);
  }

  private static String plain(double number) {
    return Math.abs(number) < 1e15 ? Text.plain(number) : Double.toString(number);
  }
}
