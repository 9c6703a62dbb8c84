package dev.mislab.results.comparison;

import dev.mislab.base.AtomicFile;
import dev.mislab.base.Finding;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import dev.mislab.estimate.PredictionError;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.results.SavedResult;
import dev.mislab.results.calibration.Change;
import dev.mislab.results.report.Html;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** A comparison as one HTML file, with no scripts and nothing to load. */
public final class ComparisonPage {
  /** A larger MS1 gets colours without numbers. */
  private static final int MOST_LABELLED_COLUMNS = 16;

  /**
   * The map of distances reaches its full colour here, which is about where an element counts as
   * changed.
   */
  private static final double FULL_ERROR_BARS = 5;

  private static final double LEAST_FULL_DEG = 10;

  private final ResultComparison comparison;
  private final Html html = new Html();

  private ComparisonPage(ResultComparison comparison) {
    this.comparison = comparison;
  }

  public static void write(Path file, ResultComparison comparison) throws IOException {
    ComparisonPage page = new ComparisonPage(comparison);
    page.header();
    page.differences();
    comparison.cascade().ifPresent(page::cascade);
    page.changes(
        "MS2's response",
        "The change of theta from A to B, for each element of MS2.",
        "element",
        1,
        comparison.theta());
    page.changes(
        "MS1's states",
        "The change of each state from A to B, after a factor and an offset common to all. These spread the change of one state over the others.",
        "state",
        0,
        comparison.states());
    page.html.add("<footer>Written by mislab %s.</footer>\n", Resources.version());
    String style = Resources.text(ComparisonPage.class, "/dev/mislab/results/pages/page.css");
    String frame = Resources.text(ComparisonPage.class, "comparison.html");
    // The body goes in last, so that a user's text is never searched for placeholders.
    AtomicFile.write(
        file, frame.replace("{{style}}", style).replace("{{body}}", page.html.toString()));
  }

  private void header() {
    html.add("<header><p class='kicker'>mislab comparison</p>\n");
    html.add("<h1>%s against %s</h1>\n", name(comparison.b()), name(comparison.a()));
    if (comparison.simulated()) {
      html.add("<p class='simulated'>SIMULATED data</p>\n");
    }
    String tone =
        switch (comparison.answer()) {
          case SAME -> "good";
          case CHANGED -> "caution";
          case UNKNOWN -> "bad";
        };
    html.add("<div class='verdict %s'><h2>%s</h2><ul>", tone, comparison.headline());
    Finding.warnings(comparison.findings())
        .forEach(warning -> html.add("<li>%s</li>", Text.sentence(warning)));
    html.add("</ul></div>\n");
    html.table(
        "pair",
        List.of("", "result", "verdict", "prediction error", "terms"),
        List.of(row("A", comparison.a()), row("B", comparison.b())));
    html.add("</header>\n");
  }

  private static String name(SavedResult result) {
    return String.valueOf(result.path().toAbsolutePath().normalize().getFileName());
  }

  private static List<String> row(String label, SavedResult result) {
    return List.of(
        label,
        result.path().toString(),
        result.verdict().key(),
        result.predictionError().map(PredictionError::toString).orElse("not known"),
        result.terms().isEmpty() ? "none" : String.join(", ", result.terms()));
  }

  private void differences() {
    html.add("<section id='settings'><h2>Settings and notes</h2>\n");
    comparison
        .settings()
        .ifPresentOrElse(
            settings -> differences("setting", settings),
            () ->
                html.add(
                    "<p>Only run folders record their settings, so they are not compared.</p>\n"));
    differences("note", comparison.notes());
    html.add("</section>\n");
  }

  private void differences(String kind, List<Difference> differences) {
    if (differences.isEmpty()) {
      html.add("<p>No %s differs.</p>\n", kind);
    } else {
      html.table(
          "settings pair",
          List.of(kind, "A", "B"),
          differences.stream().map(d -> List.of(d.key(), d.shownA(), d.shownB())).toList());
    }
  }

  private void cascade(CascadeChange change) {
    html.add("<section id='cascade'><h2>Cascade</h2>\n");
    html.add(
        "<p>A is first multiplied by the common gain, which holds the radios' own gain and phase and does not count as a change.</p>\n");
    html.add("<dl class='tiles'>");
    tile(
        "Change",
        Double.isFinite(change.changeDb()) ? Text.format("%.1f dB", change.changeDb()) : "none",
        "of the cascade's energy",
        change.changed());
    tile(
        "Expected",
        Text.format("%.1f dB", change.expectedDb()),
        "from the error bars alone",
        false);
    tile(
        "Changed elements",
        Integer.toString(change.changedElements().size()),
        "of " + change.elements().size() + " compared",
        !change.changedElements().isEmpty());
    tile(
        "Common gain",
        Text.format("%+.2f dB", change.gainDb()),
        comparison.commonPhase(change),
        false);
    html.add("</dl>\n");
    if (change.byAntennaGains()) {
      html.add("<p>%s</p>\n", Text.sentence(CascadeChange.BY_ANTENNAS));
    }
    double fullDeg =
        change.elements().stream()
            .mapToDouble(element -> Math.abs(element.phaseDeg()))
            .reduce(LEAST_FULL_DEG, Math::max);
    html.add("<div class='plots'>");
    map(
        "Change at each MS1 element, in error bars",
        change,
        "%.1f",
        Change::errorBars,
        FULL_ERROR_BARS);
    map("Change of phase, in degrees", change, "%+.0f", Change::phaseDeg, fullDeg);
    html.add(
        "</div>\n<p>The maps show MS1 row by row. A frame marks an element that has changed beyond doubt.</p></section>\n");
  }

  private void tile(String label, String value, String remark, boolean marked) {
    html.add(
        "<div class='%s'><dt>%s</dt><dd>%s<small>%s</small></dd></div>",
        marked ? "caution" : "", label, value, remark);
  }

  private void map(
      String title,
      CascadeChange change,
      String format,
      ToDoubleFunction<Change> figure,
      double full) {
    GridSize grid =
        comparison
            .a()
            .layers()
            .or(comparison.b()::layers)
            .map(Geometry::ms1)
            .orElse(comparison.a().model().ms1());
    html.add("<figure><figcaption><span>%s</span></figcaption>", title);
    html.add(
        "<div class='map' style='grid-template-columns: repeat(%s, minmax(0, 56px))'>",
        grid.columns());
    for (Change element : change.elements()) {
      double value = figure.applyAsDouble(element);
      String shown =
          Math.abs(value) < 10
              ? Text.format(format, value).replaceFirst("^[+-]0$", "0")
              : Text.format(format.replace(".1", ".0"), value);
      html.add(
          "<div class='%s' title='%s' style='grid-area: %s / %s; background: rgba(%s, %s)'>%s</div>",
          element.significant() ? "changed" : "",
          "element " + (element.element() + 1) + ": " + shown,
          element.element() / grid.columns() + 1,
          element.element() % grid.columns() + 1,
          value < 0 ? "70, 140, 215" : "235, 140, 50",
          Text.format("%.2f", 0.8 * Math.min(1, Math.abs(value) / full)),
          grid.columns() > MOST_LABELLED_COLUMNS ? "" : shown);
    }
    html.add("</div></figure>\n");
  }

  private void changes(
      String title, String explanation, String noun, int first, List<Change> changes) {
    if (changes.isEmpty()) {
      return;
    }
    html.add("<section id='%ss'><h2>%s</h2><p>%s</p>\n", noun, title, explanation);
    html.table(
        "numbers",
        List.of(noun, "phase (degrees)", "loss (dB)", "error bars", ""),
        changes.stream()
            .map(
                change ->
                    List.of(
                        Integer.toString(change.element() + first),
                        Text.format("%+.2f", change.phaseDeg()),
                        Text.format("%+.3f", change.lossDb()),
                        Text.format("%.1f", change.errorBars()),
                        change.significant() ? "CHANGED" : ""))
            .toList());
    html.add("</section>\n");
  }
}
