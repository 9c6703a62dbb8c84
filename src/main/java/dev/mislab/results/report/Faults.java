package dev.mislab.results.report;

import dev.mislab.base.Text;
import dev.mislab.campaign.progress.Event;
import dev.mislab.estimate.Outlier;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What went wrong during a run, and what the fit left out. */
final class Faults {
  private static final int LISTED_EVENTS = 300;
  private static final int OPEN_EVENTS = 20;
  private static final int MESSAGE_CHARACTERS = 1000;
  private static final int LISTED_POSITIONS = 30;

  private Faults() {}

  static String of(Report report) {
    Html html = new Html();
    List<Event> events = report.run().events();
    recoveries(html, events);
    report.analysis().ifPresent(analysis -> outliers(html, analysis.estimate().outliers()));
    if (!events.isEmpty()) {
      list(html, events);
    }
    return html.toString();
  }

  private static void recoveries(Html html, List<Event> events) {
    Map<String, Integer> counts = new TreeMap<>();
    for (Event event : events) {
      if (event.kind().isRecovery()) {
        counts.merge(device(event) + " " + event.kind().key(), 1, Integer::sum);
      }
    }
    if (counts.isEmpty()) {
      html.add("<p>No step had to be repeated.</p>\n");
      return;
    }
    html.add("<p>Steps that were repeated:");
    counts.forEach((what, count) -> html.add(" <span class='pill'>%s × %s</span>", what, count));
    int[] positions =
        events.stream()
            .filter(event -> event.kind().isRecovery())
            .mapToInt(Event::position)
            .filter(u -> u >= 0)
            .toArray();
    html.add("%s</p>\n", positions.length == 0 ? "" : " at " + positions(IntStream.of(positions)));
  }

  private static void outliers(Html html, List<Outlier> outliers) {
    if (outliers.isEmpty()) {
      html.add("<p>The fit left no snapshot out.</p>\n");
      return;
    }
    html.add(
        "<p>The fit left out %s, at %s.</p>\n",
        Text.count(outliers.size(), "snapshot"),
        positions(outliers.stream().mapToInt(Outlier::position)));
  }

  private static String positions(IntStream fromZero) {
    List<String> numbers =
        fromZero.distinct().sorted().mapToObj(u -> String.valueOf(u + 1)).toList();
    return (numbers.size() == 1 ? "position " : "positions ")
        + numbers.stream().limit(LISTED_POSITIONS).collect(Collectors.joining(", "))
        + (numbers.size() > LISTED_POSITIONS ? " and others" : "");
  }

  private static void list(Html html, List<Event> events) {
    // The latest, because they tell how a run ended.
    int skipped = Math.max(0, events.size() - LISTED_EVENTS);
    List<List<String>> rows = new ArrayList<>();
    for (Event event : events.subList(skipped, events.size())) {
      String message = event.message();
      rows.add(
          List.of(
              Words.utc(event.time()),
              device(event) + " " + event.kind().key(),
              event.position() < 0 ? "" : "position " + (event.position() + 1),
              message.length() > MESSAGE_CHARACTERS
                  ? message.substring(0, MESSAGE_CHARACTERS) + "…"
                  : message));
    }
    html.add(rows.size() > OPEN_EVENTS ? "<details>" : "<details open>")
        .add(
            "<summary>%s%s</summary>",
            skipped > 0 ? "The last " + rows.size() + " of the journal's " : "",
            Text.count(events.size(), "event"))
        .table("log events", List.of("Time (UTC)", "Event", "Where", "What happened"), rows)
        .add("</details>\n");
  }

  private static String device(Event event) {
    return Objects.requireNonNullElse(event.device(), "");
  }
}
