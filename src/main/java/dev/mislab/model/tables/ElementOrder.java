package dev.mislab.model.tables;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What the lines of a table of patterns say about how it numbers the elements. */
final class ElementOrder {
  private static final Pattern DECLARATION =
      Pattern.compile(
          "[#\\s]*(?:element[ _])?order[\\s:=]+['\"]?(row|col)(?:umn)?s?(?:[ -]major)?['\"]?\\s*");

  /** Other words for an order by columns. Passing over them would transpose every pattern. */
  private static final Pattern HINT =
      Pattern.compile(
          "\\border(ing)?\\s*[:=].*\\b(cols?|columns?|fortran|matlab)\\b"
              + "|\\bcol(umn)?[ _-]?(major|wise)\\b|\\bcolumn by column\\b");

  private Optional<Boolean> byColumns = Optional.empty();
  private Optional<CsvRow> hint = Optional.empty();

  /** Takes a row, with its text in lower case, and returns whether it declares the order. */
  boolean accept(String text, CsvRow row) {
    Matcher declaration = DECLARATION.matcher(text);
    if (!declaration.matches()) {
      hint = hint.or(() -> Optional.of(row).filter(unused -> HINT.matcher(text).find()));
      return false;
    }
    boolean columns = declaration.group(1).equals("col");
    if (byColumns.orElse(columns) != columns) {
      throw row.problem("the order was declared the other way above; keep one of the two lines");
    }
    byColumns = Optional.of(columns);
    return true;
  }

  boolean isByColumns() {
    if (byColumns.isEmpty() && hint.isPresent()) {
      throw hint.get()
          .problem(
              "the elements may be numbered row by row or column by column; put a line \"order: rows\" or \"order: columns\" above the table");
    }
    return byColumns.orElse(false);
  }
}
