package dev.mislab.results.report;

import dev.mislab.results.comparison.Comparison;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** A comparison as one HTML file. */
public final class ComparisonPage {
  private ComparisonPage() {}

  /** {@code a} and {@code b} are where the two sides came from. */
  public static void write(Path file, Comparison comparison, Path a, Path b) throws IOException {
    boolean unknown = comparison.answer() == Comparison.Answer.UNKNOWN;
    List<String> marks = unknown ? List.of("INCONCLUSIVE") : List.of();
    Page page =
        new Page(
            "comparison", name(b, a) + " against " + name(a, b), comparison.simulated(), marks);
    if (comparison.simulated()) {
      page.simulated("");
    }
    String tone = unknown ? "bad" : comparison.changed() ? "caution" : "good";
    page.verdict(tone, "", comparison.headline(), List.of(), comparison.findings());
    page.include("comparison", comparison.toJson().setAll(comparison.forPlots()));
    page.write(file);
  }

  /** The page of an estimate's score against a simulated truth. */
  public static void writeScore(Path file, String name, List<String> lines, boolean met)
      throws IOException {
    Page page = new Page("score", name, true, List.of());
    page.simulated("");
    page.verdict(
        met ? "" : "bad",
        "",
        met ? "Errors against the truth" : "An expectation is NOT MET",
        lines,
        List.of());
    page.write(file);
  }

  /** As much of the end of a path as tells it from the other. */
  private static String name(Path path, Path other) {
    Path whole = path.toAbsolutePath().normalize();
    int first = whole.getNameCount() - 1;
    while (first > 0
        && other
            .toAbsolutePath()
            .normalize()
            .endsWith(whole.subpath(first, whole.getNameCount()))) {
      first--;
    }
    return whole.subpath(first, whole.getNameCount()).toString();
  }
}
