package dev.mislab.results.sweep;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.AtomicFile;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import dev.mislab.results.sweep.Figures.Figure;
import dev.mislab.results.sweep.Sweep.Point;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;

/** The medians of a sweep, as text, JSON, CSV and plots. */
public record SweepResult(SweepSetup setup, List<Row> rows) {
  private static final int FORMAT_VERSION = 1;
  private static final String LINE = "%5s %7s  %-10s %11s %8s %9s %8s %9s\n";

  public ObjectNode toJson() {
    ObjectNode json = Json.object();
    json.put("version", FORMAT_VERSION).put("software", Resources.version()).put("simulated", true);
    json.setAll(setup.toJson());
    json.putArray("rows").addAll(rows.stream().map(Row::toJson).toList());
    return json;
  }

  public String toText() {
    StringBuilder text = new StringBuilder(setup.describe()).append("\n\n");
    text.append(
        Text.format(
            LINE,
            "slots",
            "SNR dB",
            "method",
            "cascade dB",
            "D dB",
            "bound dB",
            "fit ms",
            "untrusted"));
    for (Row row : rows) {
      text.append(
          Text.format(
              LINE,
              row.point().slots(),
              Text.plain(row.point().snrDb()),
              row.point().method().label(),
              tenths(row.cascadeNmseDb()),
              tenths(row.dNmseDb()),
              tenths(row.crbDb()),
              tenths(row.medianFitMs()),
              row.untrustedTrials()));
    }
    return text.toString();
  }

  /** Writes {@code sweep.csv}, and {@code sweep.json} with the set-up that made it. */
  public void writeTables(Path folder) throws IOException {
    writeCsv(folder.resolve("sweep.csv"), rows.stream().map(Row::toJson).toList());
    AtomicFile.write(folder.resolve("sweep.json"), Json.pretty(toJson()));
  }

  /** Writes objects that have the same fields, one a line. */
  static void writeCsv(Path file, List<ObjectNode> lines) throws IOException {
    StringBuilder csv = new StringBuilder();
    try (CSVPrinter printer =
        CSVFormat.DEFAULT.builder().setRecordSeparator('\n').get().print(csv)) {
      printer.printRecord(lines.get(0).propertyStream().map(Map.Entry::getKey));
      for (ObjectNode line : lines) {
        printer.printRecord(line.valueStream().map(value -> value.asText("")));
      }
    }
    AtomicFile.write(file, csv.toString());
  }

  /**
   * Draws the paper's four figures, or those that suit any sweep.
   *
   * @return what went wrong, on a machine that cannot draw
   */
  public List<String> writePlots(Path folder, boolean paper) throws IOException {
    // An earlier sweep's plot must not pass for one of these tables.
    for (String name : Figures.NAMES) {
      Files.deleteIfExists(folder.resolve(name + ".png"));
      Files.deleteIfExists(folder.resolve(name + ".svg"));
    }
    try {
      for (Figure figure : paper ? Figures.ofPaper(rows) : Figures.of(rows)) {
        Plot.write(figure, setup.describe(), folder);
      }
      return List.of();
    } catch (LinkageError | InternalError | RuntimeException e) {
      return List.of(
          "the tables are written, but the plots could not be drawn ("
              + e
              + "); Java needs a font for them, as from the packages fontconfig and"
              + " fonts-dejavu-core");
    }
  }

  private static String tenths(double value) {
    return Double.isFinite(value) ? Text.format("%.1f", value) : "-";
  }

  /**
   * The result at one point, of one trial or of many.
   *
   * @param dNmseDb NaN when D was given
   * @param untrustedTrials how many of the trials' estimates said that they were not to be trusted
   */
  public record Row(
      @JsonUnwrapped Point point,
      double cascadeNmseDb,
      double dNmseDb,
      double crbDb,
      double medianFitMs,
      int untrustedTrials) {

    static Row medianOf(List<Row> trials) {
      return new Row(
          trials.get(0).point,
          median(trials, Row::cascadeNmseDb),
          median(trials, Row::dNmseDb),
          median(trials, Row::crbDb),
          median(trials, Row::medianFitMs),
          trials.stream().mapToInt(Row::untrustedTrials).sum());
    }

    /** The fields are also the columns of the CSV file. */
    ObjectNode toJson() {
      return Json.fields(
          new Row(
              point,
              rounded(cascadeNmseDb),
              rounded(dNmseDb),
              rounded(crbDb),
              rounded(medianFitMs),
              untrustedTrials));
    }

    private static double rounded(double value) {
      return Math.rint(value * 1000) / 1000;
    }

    private static double median(List<Row> trials, ToDoubleFunction<Row> figure) {
      double[] sorted = trials.stream().mapToDouble(figure).sorted().toArray();
      return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }
  }
}
