package dev.mislab.model;

import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The rows and columns of a layer, or of the grid of positions. */
public record GridSize(int rows, int columns) {
  private static final Pattern FORM =
      Pattern.compile("\\s*([0-9]{1,9})\\s*[xX\u00d7*]\\s*([0-9]{1,9})\\s*");

  /** The size of an MS2 that is not there. */
  public static final GridSize NONE = new GridSize(0, 0);

  private static final String NONE_TEXT = "none";

  public GridSize {
    if (rows != 0 || columns != 0) {
      requirePossible(rows, columns);
    }
  }

  /** Reads rows by columns, as in {@code 8x8}. */
  public static GridSize parse(String text) {
    Matcher form = FORM.matcher(text);
    if (!form.matches()) {
      throw new InputException(
          Text.quote(text) + " is not a size; write rows x columns, as in \"8x8\"");
    }
    int rows = Integer.parseInt(form.group(1));
    int columns = Integer.parseInt(form.group(2));
    requirePossible(rows, columns);
    return new GridSize(rows, columns);
  }

  /** Reads the size of MS2, which may also be {@code none}. */
  public static GridSize parseOrNone(String text) {
    if (text.strip().equalsIgnoreCase(NONE_TEXT)) {
      return NONE;
    }
    try {
      return parse(text);
    } catch (InputException e) {
      throw new InputException(e.getMessage() + "; or write \"none\" if there is no MS2", e);
    }
  }

  private static void requirePossible(int rows, int columns) {
    if (rows < 1 || columns < 1 || (long) rows * columns > Limits.MS1_ELEMENTS) {
      throw InputException.of(
          "a layer of %dx%d is not possible; it must have from 1 to %d elements",
          rows, columns, Limits.MS1_ELEMENTS);
    }
  }

  public int count() {
    return rows * columns;
  }

  @Override
  public String toString() {
    return count() == 0 ? NONE_TEXT : rows + "x" + columns;
  }
}
