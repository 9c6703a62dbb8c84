package dev.mislab.results.report;

import dev.mislab.estimate.ElementResponse;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.Method;
import java.util.ArrayList;
import java.util.List;

/** MS2's phase and loss as numbers to quote. */
final class ThetaTable {
  private static final int OPEN_ROWS = 16;
  private static final int MOST_DECIMALS = 5;

  private ThetaTable() {}

  static String of(Estimate estimate) {
    List<List<String>> rows = new ArrayList<>();
    for (ElementResponse element : ElementResponse.of(estimate)) {
      rows.add(
          List.of(
              String.valueOf(rows.size() + 1),
              withError(element.phaseDeg(), element.phaseStdDeg()),
              withError(element.lossDb(), element.lossStdDb())));
    }
    Html html = new Html();
    if (estimate.method() == Method.BALS) {
      html.add("<p>These values were given by a calibration, not measured in this run.</p>");
    } else if (estimate.method() == Method.TALS) {
      html.add(
          "<p>D was free in this fit: each value is the mean over what the element covers.</p>");
    }
    return html.add(rows.size() > OPEN_ROWS ? "<details>" : "<details open>")
        .add("<summary>Values</summary>")
        .table("numbers", List.of("Element", "Phase (degrees)", "Loss (dB)"), rows)
        .add("</details>")
        .toString();
  }

  /** To the second digit of the error. */
  static String withError(double value, double std) {
    if (Double.isInfinite(std) || !Double.isFinite(value)) {
      return "not identified";
    }
    if (Double.isNaN(std)) {
      return Words.fixed(value, 2);
    }
    int decimals = (int) Math.max(0, Math.min(MOST_DECIMALS, 1 - Math.floor(Math.log10(std))));
    return Words.fixed(value, decimals) + " ± " + Words.fixed(std, decimals);
  }
}
