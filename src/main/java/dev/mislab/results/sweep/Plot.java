package dev.mislab.results.sweep;

import dev.mislab.base.AtomicFile;
import dev.mislab.estimate.model.Method;
import dev.mislab.results.sweep.Figures.Figure;
import dev.mislab.results.sweep.SweepResult.Row;
import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Dimension;
import java.awt.Font;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.parsers.ParserConfigurationException;
import org.apache.batik.svggen.SVGGraphics2D;
import org.knowm.xchart.BitmapEncoder;
import org.knowm.xchart.XYChart;
import org.knowm.xchart.XYSeries;
import org.knowm.xchart.style.XYStyler;
import org.knowm.xchart.style.markers.Marker;
import org.knowm.xchart.style.markers.SeriesMarkers;
import org.w3c.dom.Document;
import org.w3c.dom.Element;

/** Draws a figure as a PNG and an SVG file. */
final class Plot {
  private static final int WIDTH = 800;
  private static final int HEIGHT = 500;

  /** Okabe and Ito's colours, which colour-blind readers can tell apart. */
  private static final int[] COLOURS = {0xD55E00, 0x009E73, 0x0072B2, 0xCC79A7, 0xE69F00, 0x56B4E9};

  private static final BasicStroke SOLID = new BasicStroke(1.5f);
  private static final BasicStroke DASHED = dashed(8, 5);
  private static final BasicStroke DOTTED = dashed(2, 3);

  private final Figure figure;
  private final XYChart chart = new XYChart(WIDTH, HEIGHT);

  private Plot(Figure figure) {
    this.figure = figure;
  }

  static void write(Figure figure, String title, Path folder) throws IOException {
    Plot plot = new Plot(figure);
    plot.label(title);
    List<String> families = figure.rows().stream().map(figure.axis()::family).distinct().toList();
    for (int i = 0; i < families.size(); i++) {
      plot.addFamily(
          families.get(i), families.size() > 1 ? Optional.of(colour(i)) : Optional.empty());
    }
    AtomicFile.write(
        folder.resolve(figure.name() + ".png"),
        out -> BitmapEncoder.saveBitmap(plot.chart, out, BitmapEncoder.BitmapFormat.PNG));
    AtomicFile.write(folder.resolve(figure.name() + ".svg"), plot.svg(title));
  }

  private String svg(String title) throws IOException {
    Document document;
    try {
      document = DocumentBuilderFactory.newDefaultInstance().newDocumentBuilder().newDocument();
    } catch (ParserConfigurationException e) {
      throw new IllegalStateException(e);
    }
    SVGGraphics2D canvas = new SVGGraphics2D(document);
    canvas.setSVGCanvasSize(new Dimension(WIDTH, HEIGHT));
    chart.paint(canvas, WIDTH, HEIGHT);
    Element root = canvas.getRoot();
    // With a view box, a page can scale the drawing.
    root.setAttribute("viewBox", "0 0 " + WIDTH + " " + HEIGHT);
    root.insertBefore(document.createElement("title"), root.getFirstChild()).setTextContent(title);
    StringWriter text = new StringWriter();
    canvas.stream(root, text, true, false);
    return text.toString();
  }

  private void label(String title) {
    chart.setTitle(title);
    chart.setXAxisTitle(figure.axis().title());
    chart.setYAxisTitle(figure.quantity().title());
    XYStyler style = chart.getStyler();
    style.setLocale(Locale.ROOT);
    style.setChartBackgroundColor(Color.WHITE);
    style.setChartTitleFont(new Font(Font.SANS_SERIF, Font.PLAIN, 13));
    style.setPlotGridLinesColor(new Color(0xE4E4E4));
    style.setPlotGridLinesStroke(new BasicStroke(1));
    style.setLegendBorderColor(Color.WHITE);
  }

  /** Several families are told apart by colour; a single one lends the colours to its methods. */
  private void addFamily(String family, Optional<Color> shared) {
    List<Row> rows =
        figure.rows().stream().filter(row -> figure.axis().family(row).equals(family)).toList();
    List<Method> methods = rows.stream().map(row -> row.point().method()).distinct().toList();
    for (int i = 0; i < methods.size(); i++) {
      Method method = methods.get(i);
      Look look =
          new Look(
              shared.orElse(colour(i)), method == Method.TALS ? DASHED : SOLID, marker(method));
      add(method.label() + ", " + family, of(method, rows), figure.quantity()::of, look);
    }
    if (figure.quantity() == Figures.Quantity.CASCADE) {
      Look look = new Look(shared.orElse(Color.BLACK), DOTTED, SeriesMarkers.PLUS);
      add("bound, " + family, of(methods.get(0), rows), Row::crbDb, look);
    }
  }

  private void add(String name, List<Row> rows, ToDoubleFunction<Row> value, Look look) {
    List<Row> shown = figure.plottable(rows, value);
    if (!shown.isEmpty()) {
      XYSeries series =
          chart.addSeries(
              name,
              shown.stream().mapToDouble(figure.axis()::of).toArray(),
              shown.stream().mapToDouble(value).toArray());
      series.setLineColor(look.colour).setLineStyle(look.line);
      series.setMarkerColor(look.colour).setMarker(look.marker);
    }
  }

  private static List<Row> of(Method method, List<Row> rows) {
    return rows.stream().filter(row -> row.point().method() == method).toList();
  }

  private static Marker marker(Method method) {
    return switch (method) {
      case AUTO -> SeriesMarkers.CIRCLE;
      case STRUCTURED -> SeriesMarkers.DIAMOND;
      case TALS -> SeriesMarkers.TRIANGLE_UP;
      case BALS -> SeriesMarkers.SQUARE;
    };
  }

  private static Color colour(int index) {
    return new Color(COLOURS[index % COLOURS.length]);
  }

  private static BasicStroke dashed(float... lengths) {
    return new BasicStroke(1.5f, BasicStroke.CAP_BUTT, BasicStroke.JOIN_ROUND, 1, lengths, 0);
  }

  private record Look(Color colour, BasicStroke line, Marker marker) {}
}
