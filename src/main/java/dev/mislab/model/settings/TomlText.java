package dev.mislab.model.settings;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.model.arrays.Notes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlParseError;
import org.tomlj.TomlParseResult;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;

/** TOML as people type it: any letter case in keys, and decimal commas where they are clear. */
final class TomlText {
  private static final int MAX_CHARACTERS = 1 << 18;
  private static final Pattern ASSIGNMENT = Pattern.compile("([^=#]+=\\s*)([^#\"']*)(#.*)?");
  private static final Pattern LINE_NUMBER = Pattern.compile("at line ([1-9][0-9]{0,6})");
  private static final String NOTES = "/" + Notes.KEY;
  private static final String COMMA_NUMBER = "[-+]?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?";
  private static final String THOUSANDS = "[-+]?[1-9][0-9]{0,2},[0-9]{3}";
  private static final String PATH_REMEDY =
      "in double quotes a backslash starts an escape; put a Windows path in single quotes, as in"
          + " 'C:\\lab\\patterns.csv', or use forward slashes";

  private static final List<String> QUOTES = List.of("\"\"\"", "'''", "\"", "'");

  /** A line, its number in the file from 1, and whether it continues a multi-line text. */
  private record Line(String text, int number, boolean inText) {}

  private final String fileName;
  private final List<Line> source = new ArrayList<>();
  private final Map<String, Integer> lines = new HashMap<>();

  /**
   * Leaves out blank lines and comments: the parser's time grows with the square of a run of them.
   */
  private TomlText(String fileName, String text) {
    this.fileName = fileName;
    String open = "";
    int number = 0;
    for (String line : text.lines().toList()) {
      number++;
      if (!open.isEmpty() || !(line.isBlank() || line.stripLeading().startsWith("#"))) {
        source.add(new Line(line, number, !open.isEmpty()));
        open = openAfter(line, open);
      }
    }
  }

  static SettingsSource parse(String text, String fileName, Path folder) {
    if (text.length() > MAX_CHARACTERS) {
      throw new InputException(
          fileName + " is over 256 KiB, too large for a campaign file; check the path");
    }
    TomlText reader = new TomlText(fileName, text);
    try {
      JsonNode values = reader.table(reader.read(), "");
      return new SettingsSource(fileName, folder, values, reader.lines, Map.of());
    } catch (StackOverflowError e) {
      throw new InputException(fileName + " nests brackets too deeply to be a campaign file", e);
    }
  }

  private TomlTable read() {
    TomlParseResult result = Toml.parse(joined(line -> line));
    if (result.hasErrors()) {
      result = Toml.parse(joined(TomlText::mend));
    }
    if (result.hasErrors()) {
      TomlParseError error = result.errors().get(0);
      int number = error.position().line();
      String message =
          LINE_NUMBER
              .matcher(String.valueOf(error.getMessage()))
              .replaceAll(found -> "at line " + line(Integer.parseInt(found.group(1))).number);
      throw problem(number, explain(line(number).text, message));
    }
    return result;
  }

  /** Rewrites a value that is not TOML but can mean only one thing. */
  private static String mend(String line) {
    Matcher parts = ASSIGNMENT.matcher(line.replace('\u00a0', ' '));
    if (!parts.matches()) {
      return line;
    }
    String value = parts.group(2).strip().replace('\u2212', '-');
    if (value.equalsIgnoreCase("true") || value.equalsIgnoreCase("false")) {
      value = Text.lower(value);
    } else if (value.matches(COMMA_NUMBER) && !value.matches(THOUSANDS)) {
      value = value.replace(',', '.');
    } else if (value.matches("\\[.*;.*]") && !Pattern.compile(THOUSANDS).matcher(value).find()) {
      value = value.replace(',', '.').replace(';', ',');
    }
    return parts.group(1) + value;
  }

  private static String explain(String line, String parserMessage) {
    String code = line.replaceFirst("\\s#.*", "").strip();
    if (code.contains("\\") && code.contains("\"")) {
      return PATH_REMEDY;
    }
    if (code.matches(".*[\u201c\u201d\u201e\u2018\u2019].*")) {
      return "these quotation marks are curly; use straight ones (\")";
    }
    if (code.matches("[^\"']*=[^\"']*?" + THOUSANDS + "[^\"']*")) {
      return "this comma could mark decimals or thousands; write a decimal point, or no separator";
    }
    if (code.matches("[^=\"']+=\\s*[0-9]*[\\p{L}/][^\"']*") && !parserMessage.contains("defined")) {
      return "this value is not a number, true or false; put text in quotes, as in ms1 = \"8x8\","
          + " and leave units off numbers";
    }
    if (!code.isEmpty() && !code.contains("=") && Character.isLetter(code.charAt(0))) {
      return "expected key = value; begin a title or comment with #";
    }
    return "not valid TOML: " + Text.printable(parserMessage);
  }

  private ObjectNode table(TomlTable table, String path) {
    ObjectNode node = Json.object();
    for (Map.Entry<String, Object> entry : table.entrySet()) {
      String key = isInNotes(path) ? entry.getKey() : Text.lower(entry.getKey());
      TomlPosition position = table.inputPositionOf(List.of(entry.getKey()));
      int line = position == null ? 1 : position.line();
      if (node.has(key)) {
        throw problem(line, Text.quote(key) + " is given twice; remove one");
      }
      lines.put(path + "/" + key, line(line).number);
      JsonNode value = value(entry.getValue(), path + "/" + key, line);
      node.set(key, isInNotes(path) ? asTyped(value, line) : value);
    }
    return node;
  }

  private static boolean isInNotes(String path) {
    return (path + "/").startsWith(NOTES + "/");
  }

  /** A note such as {@code firmware = 1.10} keeps the digits that were typed. */
  private JsonNode asTyped(JsonNode value, int line) {
    Matcher parts = ASSIGNMENT.matcher(line(line).text);
    boolean alone =
        value.isValueNode() && parts.matches() && parts.group(2).matches("[^{}=\\[\\]]+");
    return alone ? Json.tree(parts.group(2).strip()) : value;
  }

  private JsonNode value(Object value, String path, int line) {
    if (value instanceof TomlTable table) {
      return table(table, path);
    }
    if (value instanceof TomlArray array) {
      ArrayNode node = Json.array();
      for (int i = 0; i < array.size(); i++) {
        node.add(value(array.get(i), path + "/" + i, line));
      }
      return node;
    }
    // "C:\temp\new.csv" is valid TOML, with a tab and a line break in it.
    if (value instanceof String text && text.chars().anyMatch(Character::isISOControl)) {
      if (line >= source.size() || !source.get(line).inText) {
        boolean forBoard =
            path.matches("/surface/(message|acknowledgement|query.*|banner|separator)");
        throw problem(
            line,
            "this text holds a control character: "
                + (forBoard ? "put it in single quotes" : PATH_REMEDY));
      }
      if (!isInNotes(path)) {
        throw problem(
            line,
            "this text runs over several lines, but a name or any other setting is one line; put longer text under [notes]");
      }
    }
    boolean plain = value instanceof Number || value instanceof Boolean;
    return Json.tree(plain ? value : value.toString());
  }

  private InputException problem(int parsedLine, String message) {
    return new InputException(fileName + ", line " + line(parsedLine).number + ": " + message);
  }

  /** One that the parser names. */
  private Line line(int parsedLine) {
    return source.get(Math.min(parsedLine, source.size()) - 1);
  }

  /** The text for the parser, with {@code change} applied to all but multi-line texts. */
  private String joined(UnaryOperator<String> change) {
    return source.stream()
        .map(line -> line.inText ? line.text : change.apply(line.text))
        .collect(Collectors.joining("\n"));
  }

  /** The triple quotes that are still open at the end of a line, if any. */
  private static String openAfter(String line, String before) {
    String open = before;
    int i = 0;
    while (i < line.length() && !(open.isEmpty() && line.charAt(i) == '#')) {
      int at = i;
      if (open.isEmpty()) {
        open = QUOTES.stream().filter(quote -> line.startsWith(quote, at)).findFirst().orElse("");
        i += Math.max(1, open.length());
      } else if (line.startsWith(open, i)) {
        i += open.length();
        // Up to two more quotes still belong to a multi-line text.
        while (open.length() > 1 && line.startsWith(open.substring(2), i)) {
          i++;
        }
        open = "";
      } else {
        i += line.charAt(i) == '\\' && open.startsWith("\"") ? 2 : 1;
      }
    }
    return open.length() > 1 ? open : "";
  }
}
