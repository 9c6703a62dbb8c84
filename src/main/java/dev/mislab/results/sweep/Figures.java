package dev.mislab.results.sweep;

import dev.mislab.base.Text;
import dev.mislab.estimate.model.Method;
import dev.mislab.results.sweep.Sweep.Point;
import dev.mislab.results.sweep.SweepResult.Row;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** Which plots a sweep gets, and the points that the paper's need. */
public final class Figures {
  private static final String METHODS = "methods-vs-snr";
  private static final String CASCADE_SNR = "cascade-vs-snr";
  private static final String CASCADE_SLOTS = "cascade-vs-slots";
  private static final String RESPONSE_SNR = "d-vs-snr";
  private static final String RESPONSE_SLOTS = "d-vs-slots";
  static final List<String> NAMES =
      List.of(METHODS, CASCADE_SNR, CASCADE_SLOTS, RESPONSE_SNR, RESPONSE_SLOTS);

  private static final List<Double> SNRS_DB = List.of(0.0, 10.0, 20.0, 30.0);
  private static final List<Method> ALL = List.of(Method.TALS, Method.BALS, Method.AUTO);
  private static final List<Point> BY_METHOD = Point.grid(List.of(32), SNRS_DB, ALL);
  private static final List<Point> BY_SLOTS =
      Point.grid(List.of(8, 16, 24, 32, 48, 64), List.of(10.0), ALL);
  private static final List<Point> BY_SNR =
      Point.grid(List.of(32, 48, 64), SNRS_DB, List.of(Method.TALS, Method.AUTO));

  private Figures() {}

  public static List<Point> paperPoints() {
    return Stream.of(BY_METHOD, BY_SLOTS, BY_SNR)
        .flatMap(List::stream)
        .distinct()
        .sorted(
            Comparator.comparingInt(Point::slots)
                .thenComparingDouble(Point::snrDb)
                .thenComparingInt(point -> ALL.indexOf(point.method())))
        .toList();
  }

  static List<Figure> ofPaper(List<Row> rows) {
    return List.of(
        new Figure(METHODS, Quantity.CASCADE, Axis.SNR, at(BY_METHOD::contains, rows)),
        new Figure(CASCADE_SLOTS, Quantity.CASCADE, Axis.SLOTS, at(BY_SLOTS::contains, rows)),
        new Figure(RESPONSE_SNR, Quantity.RESPONSE, Axis.SNR, at(BY_SNR::contains, rows)),
        new Figure(CASCADE_SNR, Quantity.CASCADE, Axis.SNR, at(BY_SNR::contains, rows)));
  }

  /** Plots against whatever varies; against the SNR if nothing does. */
  static List<Figure> of(List<Row> rows) {
    List<Figure> figures = new ArrayList<>();
    if (varies(Axis.SNR, rows) || !varies(Axis.SLOTS, rows)) {
      figures.add(new Figure(CASCADE_SNR, Quantity.CASCADE, Axis.SNR, rows));
      figures.add(new Figure(RESPONSE_SNR, Quantity.RESPONSE, Axis.SNR, rows));
    }
    if (varies(Axis.SLOTS, rows)) {
      figures.add(new Figure(CASCADE_SLOTS, Quantity.CASCADE, Axis.SLOTS, rows));
      figures.add(new Figure(RESPONSE_SLOTS, Quantity.RESPONSE, Axis.SLOTS, rows));
    }
    figures.removeIf(figure -> figure.plottable(rows, figure.quantity()::of).isEmpty());
    return figures;
  }

  private static boolean varies(Axis axis, List<Row> rows) {
    return rows.stream().mapToDouble(axis::of).distinct().count() > 1;
  }

  private static List<Row> at(Predicate<Point> wanted, List<Row> rows) {
    return rows.stream().filter(row -> wanted.test(row.point())).toList();
  }

  /** One plot of some rows: a curve for each method and each value of what is not on the x axis. */
  record Figure(String name, Quantity quantity, Axis axis, List<Row> rows) {

    /** Those of some rows that have a finite value, in the order of the axis. */
    List<Row> plottable(List<Row> some, ToDoubleFunction<Row> value) {
      return some.stream()
          .filter(row -> Double.isFinite(value.applyAsDouble(row)))
          .sorted((a, b) -> Double.compare(axis.of(a), axis.of(b)))
          .toList();
    }
  }

  /** What is plotted. */
  enum Quantity {
    CASCADE,
    RESPONSE;

    String title() {
      return this == CASCADE ? "NMSE of the cascade (dB)" : "NMSE of D (dB)";
    }

    double of(Row row) {
      return this == CASCADE ? row.cascadeNmseDb() : row.dNmseDb();
    }
  }

  /** What it is plotted against. */
  enum Axis {
    SNR,
    SLOTS;

    String title() {
      return this == SNR ? "SNR (dB)" : "Training slots S";
    }

    double of(Row row) {
      return this == SNR ? row.point().snrDb() : row.point().slots();
    }

    /** Names what stays fixed along a row's curve. */
    String family(Row row) {
      return this == SNR ? "S " + row.point().slots() : Text.plain(row.point().snrDb()) + " dB";
    }
  }
}
