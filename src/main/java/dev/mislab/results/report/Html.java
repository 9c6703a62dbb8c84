package dev.mislab.results.report;

import dev.mislab.base.Text;
import java.util.Arrays;
import java.util.List;

/** Markup in which every value is escaped. */
public final class Html {
  private final StringBuilder markup = new StringBuilder();

  static String escape(String text) {
    return Text.printable(text)
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;");
  }

  /** Appends our own markup, with a {@code %s} for each value. */
  public Html add(String template, Object... values) {
    Object[] escaped = Arrays.stream(values).map(value -> escape(value.toString())).toArray();
    markup.append(Text.format(template, escaped));
    return this;
  }

  /** Appends a table that scrolls sideways on a narrow screen. */
  public Html table(String style, List<String> headings, List<List<String>> rows) {
    add("<div class='scroll'><table class='%s'><thead><tr>", style);
    headings.forEach(heading -> add("<th>%s</th>", heading));
    add("</tr></thead><tbody>\n");
    for (List<String> row : rows) {
      add("<tr>");
      row.forEach(cell -> add("<td>%s</td>", cell));
      add("</tr>\n");
    }
    return add("</tbody></table></div>\n");
  }

  @Override
  public String toString() {
    return markup.toString();
  }
}
