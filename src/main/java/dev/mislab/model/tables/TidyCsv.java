package dev.mislab.model.tables;

import dev.mislab.base.AtomicFile;
import dev.mislab.base.Text;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;
import org.apache.commons.csv.QuoteMode;

/** Writes a table that pandas, MATLAB and spreadsheets all read as it is meant. */
public final class TidyCsv {
  /** A spreadsheet would run text that begins like this as a formula. */
  private static final Pattern FORMULA = Pattern.compile("(?U)^(?=\\s*[=+\\-@])");

  private TidyCsv() {}

  /** Cells are numbers, flags or text. A number that is not finite is left empty. */
  public static void write(Path file, List<String> headings, Stream<List<Object>> rows)
      throws IOException {
    // Quotes keep text in its cell where a spreadsheet splits at semicolons.
    CSVFormat format = CSVFormat.DEFAULT.builder().setQuoteMode(QuoteMode.NON_NUMERIC).get();
    AtomicFile.write(
        file,
        out -> {
          try (CSVPrinter printer =
              format.print(
                  new BufferedWriter(new OutputStreamWriter(out, StandardCharsets.UTF_8)))) {
            printer.printRecord(headings.stream().map(TidyCsv::cell).toList());
            for (Iterator<List<Object>> each = rows.iterator(); each.hasNext(); ) {
              printer.printRecord(each.next().stream().map(TidyCsv::cell).toList());
            }
          }
        });
  }

  private static Object cell(Object value) {
    if (value instanceof Number number) {
      return Double.isFinite(number.doubleValue()) ? number : "";
    }
    if (value instanceof Boolean flag) {
      return flag ? 1 : 0;
    }
    String oneLine = Text.printable(value.toString().replaceAll("\\R|\t", " "));
    return FORMULA.matcher(oneLine).replaceFirst("'");
  }
}
