package dev.mislab.results.report;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.AtomicFile;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Progress;
import dev.mislab.base.Resources;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.results.Analysis;
import dev.mislab.results.Readings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What {@code report.html} says of a run.
 *
 * @param analysis empty while a run has too little data for an estimate
 * @param unmetExpectations one line for each key under {@code [expect]} that the estimate fails
 */
public record Report(
    RunFolder run,
    Optional<Analysis> analysis,
    List<Finding> findings,
    List<String> unmetExpectations) {
  private static final Pattern PLACEHOLDER = Pattern.compile("\\{\\{(\\w+)}}");

  /** A report with no unmet expectations. */
  public Report(RunFolder run, Optional<Analysis> analysis, List<Finding> findings) {
    this(run, analysis, findings, List.of());
  }

  /** The report of a run's estimate. */
  public static Report of(Analysis analysis) {
    return new Report(
        analysis.run().orElseThrow(), Optional.of(analysis), analysis.estimate().findings());
  }

  /** Fits a run, finished or not, in the way that gave its stored result if it has one. */
  public static Report of(RunFolder run, Progress progress) throws IOException {
    if (run.plan().codebook().isPresent()) {
      return new Report(run, Optional.empty(), run.findingsOfY());
    }
    try {
      return of(Refit.of(run, progress));
    } catch (InputException tooLittle) {
      List<Finding> findings = new ArrayList<>();
      findings.add(Finding.error("no_estimate", String.valueOf(tooLittle.getMessage())));
      findings.addAll(run.findings());
      return new Report(run, Optional.empty(), List.copyOf(findings));
    }
  }

  /** This report, opening with the expectations that {@code unmet} finds its estimate to fail. */
  public Report judgedBy(Function<Analysis, List<String>> unmet) {
    return new Report(run, analysis, findings, analysis.map(unmet).orElse(List.of()));
  }

  List<String> warnings() {
    return Finding.warnings(findings);
  }

  /** Replaces the file, whole or not at all. */
  public void write(Path file) throws IOException {
    boolean fitted = run.plan().codebook().isEmpty();
    Map<String, String> parts = commonParts();
    parts.putAll(fitted ? fitParts() : readingsParts(Readings.of(run, findings)));
    AtomicFile.write(file, fill("report.html", parts));
  }

  /** One pass, so that a user's text that looks like a placeholder stays text. */
  private static String fill(String template, Map<String, String> parts) {
    return PLACEHOLDER
        .matcher(resource(template))
        .replaceAll(
            found -> Matcher.quoteReplacement(Objects.requireNonNull(parts.get(found.group(1)))));
  }

  private static String scripts(String... names) {
    return Stream.of(names)
        .map(name -> "<script>" + resource(name) + "</script>")
        .collect(Collectors.joining("\n"));
  }

  private Map<String, String> commonParts() {
    Map<String, String> parts = new HashMap<>();
    parts.put("name", Html.escape(run.settings().name()));
    parts.put("mark", run.simulated() ? " (simulated)" : "");
    parts.put("faults", Faults.of(this));
    parts.put("provenance", Provenance.of(run));
    parts.put("style", resource("/dev/mislab/results/pages/page.css"));
    parts.put("library", Resources.chartLibrary());
    parts.put("charts", resource("/dev/mislab/results/pages/charts.js"));
    return parts;
  }

  private Map<String, String> fitParts() {
    ObjectNode data = RunPlots.of(run);
    analysis.ifPresent(fitted -> data.set("fit", FitPlots.of(fitted)));
    Map<String, String> parts = new HashMap<>();
    parts.put("kind", analysis.isPresent() ? "fitted" : "unfitted");
    parts.put("summary", Summary.of(this));
    parts.put("subject", "campaign");
    parts.put("links", resource("fit-links.html"));
    String theta = analysis.map(a -> ThetaTable.of(a.estimate())).orElse("");
    parts.put("sections", fill("fit.html", Map.of("theta", theta)));
    parts.put("data", script(data));
    parts.put("scripts", scripts("plots.js", "surface-plots.js", "figures.js"));
    return parts;
  }

  private Map<String, String> readingsParts(Readings readings) {
    Map<String, String> parts = new HashMap<>();
    parts.put("summary", Summary.around(ReadingsPage.verdict(readings), this));
    parts.put("kind", "readings");
    parts.put("subject", "measurement");
    parts.put("links", "");
    parts.put("sections", fill("readings.html", Map.of("ranking", ReadingsPage.ranking(readings))));
    parts.put("data", script(RunPlots.of(run).set("readings", ReadingsPage.plots(readings))));
    parts.put("scripts", scripts("readings.js"));
    return parts;
  }

  private static String script(ObjectNode data) {
    // Without a "<", no text can end the script element that holds the data.
    return Json.line(data).replace("<", "\\u003c");
  }

  private static String resource(String name) {
    return Resources.text(Report.class, name);
  }
}
