package dev.mislab.model.tables;

import dev.mislab.base.Text;
import dev.mislab.model.Geometry;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** The line {@code # position: 7}, by which a table of patterns says where MS2 belongs. */
public final class PatternPosition {
  private static final Pattern LINE =
      Pattern.compile("[#\\s]*position\\s*[:=]\\s*([0-9]{1,9})\\s*");

  private PatternPosition() {}

  /** The comment for a position that is counted from 0. */
  public static String comment(int position) {
    return "position: " + (position + 1);
  }

  /** The positions that a file names, from 0. An array file names none. */
  public static int[] read(Path file, Geometry geometry) {
    if (Text.lower(file.toString()).matches("(?s).*\\.(np[yz]|mat)")) {
      return new int[0];
    }
    IntStream.Builder positions = IntStream.builder();
    int count = geometry.positions().count();
    CsvFile.forEachRow(
        file,
        row -> {
          Matcher line = LINE.matcher(Text.lower(String.join(" ", row.cells())));
          if (line.matches()) {
            int position = Integer.parseInt(line.group(1));
            if (position < 1 || position > count) {
              throw row.problem(
                  Text.format(
                      "this bench has positions 1 to %d; correct the line, or give --positions",
                      count));
            }
            positions.add(position - 1);
          }
        });
    return positions.build().distinct().toArray();
  }
}
