package dev.mislab.model.tables;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/** One row of a table that is not blank, with trimmed cells. Columns are counted from 0. */
record CsvRow(Path file, long line, List<String> cells) {
  private static final Pattern NUMBER =
      Pattern.compile("[+-]?+(?:[0-9]++(?:[.,][0-9]*+)?+|[.,][0-9]++)(?:[eE][+-]?+[0-9]++)?+");

  static boolean isNumber(String cell) {
    return NUMBER.matcher(cell).matches();
  }

  /** The text of a cell, which is empty past the end of the row. */
  String cell(int column) {
    return column < cells.size() ? cells.get(column) : "";
  }

  /** A number with a decimal point or comma. {@code what} names the column in a message. */
  double number(int column, String what) {
    String cell = cell(column);
    if (cell.isEmpty()) {
      throw problem(what + " is empty; fill it in");
    }
    double value = isNumber(cell) ? Double.parseDouble(cell.replace(',', '.')) : Double.NaN;
    if (!Double.isFinite(value)) {
      throw problem(what + " is " + Text.quote(cell) + "; write a plain number, without a unit");
    }
    return value;
  }

  /** By how many the cells that are numbers outnumber those that are words. */
  int surplusOfNumbers() {
    return cells.stream().filter(c -> !c.isEmpty()).mapToInt(c -> isNumber(c) ? 1 : -1).sum();
  }

  boolean isComment() {
    return cell(0).startsWith("#") && !cell(0).matches("#[A-Z/0]+[!?]?");
  }

  /** The whole row in lower case, as a line that declares something is read. */
  String text() {
    return Text.lower(String.join(" ", cells));
  }

  /** With no values, the template is the message as it stands. */
  InputException problem(String template, Object... values) {
    String message = values.length == 0 ? template : Text.format(template, values);
    return new InputException(file + ", line " + line + ": " + message);
  }
}
