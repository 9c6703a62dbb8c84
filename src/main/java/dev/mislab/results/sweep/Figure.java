package dev.mislab.results.sweep;

import dev.mislab.base.Text;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** One plot of some rows: a curve for each method and each value of what is not on the x axis. */
record Figure(String name, Quantity quantity, Axis axis, List<Row> rows) {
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

  /** Those of some rows that have a finite value, in the order of the axis. */
  List<Row> plottable(List<Row> some, ToDoubleFunction<Row> value) {
    return some.stream()
        .filter(row -> Double.isFinite(value.applyAsDouble(row)))
        .sorted((a, b) -> Double.compare(axis.of(a), axis.of(b)))
        .toList();
  }
}
