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

  public GridSize {
    if (rows < 1 || columns < 1 || (long) rows * columns > Limits.MS1_ELEMENTS) {
      throw new InputException(
          Text.format(
              "a layer of %dx%d is not possible; it must have from 1 to %d elements",
              rows, columns, Limits.MS1_ELEMENTS));
    }
  }

  /** Reads rows by columns, as in {@code 8x8}. */
  public static GridSize parse(String text) {
    Matcher form = FORM.matcher(text);
    if (!form.matches()) {
      throw new InputException(
          Text.quote(text) + " is not a size; write rows x columns, as in \"8x8\"");
    }
    return new GridSize(Integer.parseInt(form.group(1)), Integer.parseInt(form.group(2)));
  }

  public int count() {
    return rows * columns;
  }

  @Override
  public String toString() {
    return rows + "x" + columns;
  }
}
