package dev.mislab.model.settings;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * TOML text without its blank lines and comment lines. The parser's time grows with the square of
 * the length of a run of them.
 *
 * @param numbers the number, from 1, that each line had in the file
 * @param inText which lines, counted from 0, continue a multi-line text
 */
record TomlLines(List<String> lines, List<Integer> numbers, BitSet inText) {
  private static final List<String> QUOTES = List.of("\"\"\"", "'''", "\"", "'");

  static TomlLines of(String text) {
    TomlLines kept = new TomlLines(new ArrayList<>(), new ArrayList<>(), new BitSet());
    String open = "";
    int number = 0;
    for (String line : text.lines().toList()) {
      number++;
      if (!open.isEmpty() || !(line.isBlank() || line.stripLeading().startsWith("#"))) {
        kept.inText.set(kept.lines.size(), !open.isEmpty());
        kept.lines.add(line);
        kept.numbers.add(number);
        open = openAfter(line, open);
      }
    }
    return kept;
  }

  /** The text for the parser, with {@code change} applied to all but multi-line texts. */
  String joined(UnaryOperator<String> change) {
    return IntStream.range(0, lines.size())
        .mapToObj(i -> inText.get(i) ? lines.get(i) : change.apply(lines.get(i)))
        .collect(Collectors.joining("\n"));
  }

  /** The text of a line that the parser names. */
  String text(int parsedLine) {
    return lines.get(index(parsedLine));
  }

  /** The number in the file of a line that the parser names. */
  int number(int parsedLine) {
    return numbers.get(index(parsedLine));
  }

  /** Whether a multi-line text goes on past this line. */
  boolean continues(int parsedLine) {
    return inText.get(parsedLine);
  }

  private int index(int parsedLine) {
    return Math.min(parsedLine, lines.size()) - 1;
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
