package dev.mislab.results.report;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.AtomicFile;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One HTML file that needs no network, in the frame that all reports share. Its parts follow each
 * other in the order of the calls, and every value is escaped.
 */
final class Page {
  private static final Pattern PLACEHOLDER = Pattern.compile("\\{\\{(\\w+)}}");

  /** No plot shows more digits, and a large one would double the file. */
  private static final MathContext DIGITS = new MathContext(6);

  private final StringBuilder body = new StringBuilder();
  private final StringBuilder scripts = new StringBuilder();
  private final ObjectNode data = Json.object();
  private final String title;

  /** {@code marks} are stamped on every plot, after SIMULATED. */
  Page(String kind, String name, boolean simulated, List<String> marks) {
    title = name + (simulated ? " (simulated)" : "") + " · mislab " + kind;
    data.put("name", name).put("simulated", simulated).putPOJO("marks", marks);
    add("<p class='kicker'>mislab %s</p><h1>%s</h1>\n", kind, name);
    script("/dev/mislab/results/pages/charts.js", "frame.js");
  }

  static String fixed(double value, int decimals) {
    return Text.fixed(value, decimals).replace('-', '−');
  }

  static String decibels(double value) {
    return Double.isFinite(value) ? fixed(value, 1) + " dB" : "unknown";
  }

  /** Appends our own markup, with a {@code %s} for each value. */
  Page add(String markup, Object... values) {
    body.append(Text.format(markup, Stream.of(values).map(Page::escape).toArray()));
    return this;
  }

  Page each(String markup, List<String> values) {
    values.forEach(value -> add(markup, value));
    return this;
  }

  Page table(String style, List<String> headings, Stream<List<String>> rows) {
    add("<div class='scroll'><table class='%s'><thead><tr>", style);
    each("<th>%s</th>", headings).add("</tr></thead><tbody>\n");
    rows.forEach(row -> add("<tr>").each("<td>%s</td>", row).add("</tr>\n"));
    return add("</tbody></table></div>\n");
  }

  /** Says that the data is simulated. The remark may be empty. */
  void simulated(String remark) {
    add(
        "<p id='simulated' class='simulated'><b>Simulated data.</b> This is not a measurement of real hardware%s.</p>\n",
        remark);
  }

  /** The answer, in a box of the tone good, caution or bad. The grade may be empty. */
  void verdict(
      String tone, String grade, String headline, List<String> details, List<Finding> findings) {
    add("<div id='verdict' class='verdict %s'><span class='grade'>%s</span>", tone, grade);
    add("<h2>%s</h2>", headline).each("<p>%s</p>", details);
    add("<ul>").each("<li>%s</li>", Finding.warnings(findings)).add("</ul><ul class='remarks'>");
    findings.stream()
        .filter(finding -> finding.severity() == Finding.Severity.NOTE)
        .forEach(note -> add("<li>Note: %s</li>", note.message()));
    add("</ul></div>\n");
  }

  /** A key figure, inside a list of the class {@code tiles}. */
  void tile(String name, String value, String remark) {
    add("<div><dt>%s</dt><dd>%s<small>%s</small></dd></div>\n", name, value, remark);
  }

  /**
   * Appends the sections of {@code part.html}, which {@code part.js} fills from {@code
   * Page.data[part]}. That may hold arrays and records; what is not finite becomes null.
   */
  void include(String part, JsonNode numbers) {
    add("<div id='%s-part'>\n", part);
    body.append(resource(part + ".html")).append("</div>\n");
    data.set(part, numbers);
    script(part + ".js");
  }

  void script(String... names) {
    Stream.of(names).forEach(name -> scripts.append("<script>" + resource(name) + "</script>\n"));
  }

  /** Replaces the file, whole or not at all. */
  void write(Path file) throws IOException {
    Map<String, String> parts = new HashMap<>();
    parts.put("title", escape(title));
    parts.put("version", Resources.version());
    parts.put("style", resource("/dev/mislab/results/pages/page.css"));
    parts.put("body", body.toString());
    // Without a "<", no text can end the script element that holds the data.
    parts.put("data", Json.line(rounded(Json.tree(data))).replace("<", "\\u003c"));
    parts.put("library", Resources.chartLibrary());
    parts.put("scripts", scripts.toString());
    // One pass, so that a user's text that looks like a placeholder stays text.
    Matcher frame = PLACEHOLDER.matcher(resource("frame.html"));
    AtomicFile.write(
        file, frame.replaceAll(found -> Matcher.quoteReplacement(parts.get(found.group(1)))));
  }

  private static JsonNode rounded(JsonNode node) {
    if (node instanceof ArrayNode list) {
      IntStream.range(0, list.size()).forEach(i -> list.set(i, rounded(list.get(i))));
    } else if (node.isDouble()) {
      double value = node.asDouble();
      return Json.number(
          Double.isFinite(value) ? new BigDecimal(value, DIGITS).doubleValue() : value);
    }
    node.properties().forEach(field -> field.setValue(rounded(field.getValue())));
    return node;
  }

  private static String escape(Object value) {
    return Text.printable(value.toString())
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;");
  }

  private static String resource(String name) {
    return Resources.text(Page.class, name);
  }
}
