package dev.mislab.results.report;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.model.PatternSet;
import dev.mislab.results.Reading;
import dev.mislab.results.Readings;
import java.util.List;
import java.util.stream.IntStream;

/** The parts of the report on a run that was measured and not fitted. */
final class ReadingsPage {
  private static final int RANKED = 10;

  /** Beyond this many phases, only the first antenna pairs are put in the page. */
  private static final int MOST_PHASES = 200_000;

  /** A browser draws each cell as a shape of its own. */
  private static final int MOST_CELLS = 32_768;

  private ReadingsPage() {}

  static String verdict(Readings readings) {
    Html html = new Html();
    List<String> warnings = Finding.warnings(readings.findings());
    boolean trusted = Finding.trustworthy(readings.findings());
    html.add(
        "<div id='verdict' class='verdict %s'>",
        !trusted ? "bad" : warnings.isEmpty() ? "good" : "caution");
    if (!trusted) {
      html.add("<h2>DO NOT TRUST these measurements</h2>");
    }
    readings
        .best()
        .ifPresentOrElse(
            best ->
                html.add(
                    "<h2>The strongest is %s</h2><p>Its power is %s, which is %s above the mean of all. %s</p>",
                    readings.name(best).replace('-', '−'),
                    Words.decibels(best.powerDb()),
                    Words.decibels(readings.gainDb(best)),
                    readings.lead(best)),
            () -> html.add("<h2>No position is complete yet</h2>"));
    html.add("<ul>");
    warnings.forEach(warning -> html.add("<li>%s</li>", warning));
    return html.add("</ul></div>\n").toString();
  }

  static String ranking(Readings readings) {
    List<List<String>> rows =
        readings.ranked().stream()
            .limit(RANKED)
            .map(
                reading ->
                    List.of(
                        readings.name(reading).replace('-', '−'),
                        Words.fixed(reading.powerDb(), 2)
                            + " ± "
                            + Words.fixed(reading.powerStdDb(), 2)))
            .toList();
    return new Html().table("log", List.of("Strongest first", "Power (dB)"), rows).toString();
  }

  /** Null without a complete position. */
  static JsonNode plots(Readings readings) {
    if (readings.best().isEmpty()) {
      return Json.object().nullNode();
    }
    Reading best = readings.best().get();
    List<Reading> shown = shown(readings, best);
    ObjectNode json =
        Json.object()
            .put("rx", best.mean().rows())
            .put("trusted", Finding.trustworthy(readings.findings()));
    json.put("bestPosition", best.position() + 1).put("patterns", readings.patterns());
    json.set(
        "positions",
        Json.tree(shown.stream().map(reading -> reading.position() + 1).distinct().toList()));
    json.set(
        "azimuths", Series.rounded(readings.azimuthsDeg().stream().mapToDouble(deg -> deg), 3));
    json.set("power", Series.rounded(shown.stream().mapToDouble(Reading::powerDb), 3));
    json.set("std", Series.rounded(shown.stream().mapToDouble(Reading::powerStdDb), 3));

    int pairs = readings.hasCommonPhase() ? best.mean().rows() * best.mean().columns() : 0;
    int shownPairs = Math.min(pairs, MOST_PHASES / shown.size());
    json.put("partial", shownPairs < pairs || shown.size() < readings.all().size());
    ArrayNode phases = json.putArray("phases");
    IntStream.range(0, shownPairs)
        .forEach(
            pair ->
                phases.add(
                    Series.rounded(
                        shown.stream().mapToDouble(reading -> phaseDeg(reading, pair)), 1)));
    PatternSet set = readings.run().plan().schedule().training(best.position());
    int[] states = set.states()[best.pattern()];
    json.set("ms1", Json.tree(readings.run().plan().geometry().ms1()));
    return json.set(
        "bestPhases",
        Series.rounded(
            IntStream.range(0, states.length)
                .mapToDouble(m -> Math.toDegrees(set.table().response(m, states[m]).phaseRad())),
            1));
  }

  /** The first positions that fit in a map, and the best one. */
  private static List<Reading> shown(Readings readings, Reading best) {
    int cells = MOST_CELLS / readings.patterns() * readings.patterns();
    return IntStream.range(0, readings.all().size())
        .filter(i -> i < cells || readings.all().get(i).position() == best.position())
        .mapToObj(readings.all()::get)
        .toList();
  }

  private static double phaseDeg(Reading reading, int pair) {
    int rx = reading.mean().rows();
    return Math.toDegrees(reading.mean().get(pair % rx, pair / rx).phaseRad());
  }
}
