package dev.mislab.model.tables;

import dev.mislab.base.InputException;
import dev.mislab.base.TextFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Splits a table of numbers as spreadsheets and scripts save it, whatever its separator. */
final class CsvFile {
  /** Of two that fit equally well, the first wins: a comma may be a decimal mark. */
  private static final String SEPARATORS = ";\t|, ";

  private static final int SAMPLE_LINES = 64;
  private static final int MAX_LINE_CHARACTERS = 1 << 20;
  private static final Pattern INVISIBLE = Pattern.compile("\\p{Cf}");

  private static final Pattern WORD = Pattern.compile("!?0[xXbB]\\w+|[a-fA-F]*+[0-9][0-9a-fA-F]*+");

  /** A unit in brackets belongs to the heading before it, even where spaces part the columns. */
  private static final Pattern UNIT = Pattern.compile("[(\\[][^0-9]+[)\\]]");

  private CsvFile() {}

  /** Hands over the rows one at a time, so that a wrong file is refused at its first wrong row. */
  static void forEachRow(Path file, Consumer<CsvRow> action) {
    String text = plain(TextFile.read(file));
    if (text.lines().anyMatch(line -> line.length() > MAX_LINE_CHARACTERS)) {
      throw InputException.of(
          "%s has a line past the limit of %d characters; check that it is the right file",
          file, MAX_LINE_CHARACTERS);
    }
    split(file, text, separator(file, text), action);
  }

  /** Text without the typographic spaces, digits and minus signs that pasting brings along. */
  static String plain(String text) {
    String visible = INVISIBLE.matcher(text).replaceAll("");
    return Normalizer.normalize(visible, Normalizer.Form.NFKC)
        .replace('\u2212', '-')
        .replace('\u2013', '-');
  }

  /** The separator under which the most cells are numbers. */
  private static char separator(Path file, String text) {
    String sample =
        text.lines()
            .filter(line -> !line.isBlank() && !line.startsWith("#"))
            .limit(SAMPLE_LINES)
            .collect(Collectors.joining("\n"));
    char best = ',';
    int bestScore = 0;
    for (int i = 0; i < SEPARATORS.length(); i++) {
      int[] score = {0};
      split(file, sample, SEPARATORS.charAt(i), row -> score[0] += numbersIn(row));
      if (score[0] > bestScore) {
        best = SEPARATORS.charAt(i);
        bestScore = score[0];
      }
    }
    return best;
  }

  /** Cells such as {@code 5;2} count against a separator: it has cut through decimal commas. */
  private static int numbersIn(CsvRow row) {
    long numbers =
        row.cells().stream().filter(c -> CsvRow.isNumber(c) || WORD.matcher(c).matches()).count();
    long cut = row.cells().stream().filter(c -> c.matches("[0-9]+[;\t|].*")).count();
    return (int) Math.max(0, numbers - cut);
  }

  private static void split(Path file, String text, char separator, Consumer<CsvRow> action) {
    CSVFormat format =
        CSVFormat.DEFAULT
            .builder()
            .setDelimiter(separator)
            .setIgnoreEmptyLines(false)
            .setIgnoreSurroundingSpaces(separator != ' ' && separator != '\t')
            .setTrailingData(true)
            .setLenientEof(true)
            .get();
    try (CSVParser parser = CSVParser.parse(text, format)) {
      Iterator<CSVRecord> records = parser.iterator();
      for (long line = 1; records.hasNext(); line = parser.getCurrentLineNumber() + 1) {
        List<String> cells = cells(records.next(), separator);
        if (!cells.isEmpty()) {
          action.accept(new CsvRow(file, line, cells));
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static List<String> cells(CSVRecord record, char separator) {
    List<String> cells = new ArrayList<>();
    for (String cell : record) {
      if (separator == ' ' && !cells.isEmpty() && UNIT.matcher(cell).matches()) {
        cells.set(cells.size() - 1, cells.get(cells.size() - 1) + " " + cell);
      } else if (separator != ' ' || !cell.isBlank()) {
        cells.add(cell.strip());
      }
    }
    if (separator == ' ' && cells.size() > 1 && cells.get(0).equals("#")) {
      // The mark of a comment heads no column.
      cells.remove(0);
      cells.set(0, "# " + cells.get(0));
    }
    while (!cells.isEmpty() && cells.get(cells.size() - 1).isEmpty()) {
      cells.remove(cells.size() - 1);
    }
    return cells;
  }
}
