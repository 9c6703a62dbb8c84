package dev.mislab.results.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.model.PatternSet;
import dev.mislab.results.Readings;
import dev.mislab.results.Readings.Reading;
import java.util.ArrayList;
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

  static void verdict(Page page, Readings readings) {
    List<Finding> findings = readings.findings();
    String headline = "No position is complete yet";
    List<String> details = new ArrayList<>();
    boolean clear = false;
    if (readings.best().isPresent()) {
      Reading best = readings.best().get();
      headline = "The strongest is " + name(readings, best);
      String power = Page.decibels(best.powerDb());
      String gain = Page.decibels(readings.gainDb(best));
      details.add("Its power is " + power + ", which is " + gain + " above the mean of all.");
      details.add(readings.lead(best));
      clear = Finding.warnings(findings).isEmpty() && readings.rivals(best) == 0;
    }
    if (Finding.trustworthy(findings)) {
      page.verdict(clear ? "good" : "caution", "", headline, details, findings);
    } else {
      details.add(0, headline + ".");
      page.verdict("bad", "", "DO NOT TRUST these measurements", details, findings);
    }
  }

  static void plots(Page page, Readings readings) {
    if (readings.best().isEmpty()) {
      return;
    }
    Reading best = readings.best().get();
    List<Reading> shown = shown(readings, best);
    Settings settings = readings.run().settings();
    int pairs = readings.hasCommonPhase() ? settings.rx() * settings.tx() : 0;
    // A reading has the pairs of all frequencies in turn, and the page shows those of the middle
    // one.
    int firstPair = settings.points() / 2 * pairs;
    int shownPairs = Math.min(pairs, MOST_PHASES / shown.size());
    ObjectNode json = Json.object().put("rx", settings.rx()).put("swept", settings.points() > 1);
    json.put("trusted", Finding.trustworthy(readings.findings()));
    json.put("partial", shownPairs < pairs || shown.size() < readings.all().size());
    json.put("bestPosition", best.position() + 1).put("bestPattern", best.pattern() + 1);
    json.put("patterns", readings.patterns()).putPOJO("azimuths", readings.azimuthsDeg());
    json.putPOJO("positions", shown.stream().map(r -> r.position() + 1).distinct().toList());
    json.putPOJO("power", shown.stream().map(Reading::powerDb).toList());
    json.putPOJO("std", shown.stream().map(Reading::powerStdDb).toList());
    ArrayNode phases = json.putArray("phases");
    IntStream.range(firstPair, firstPair + shownPairs)
        .forEach(p -> phases.addPOJO(shown.stream().map(r -> phaseDeg(r, p)).toList()));
    ArrayNode ranking = json.putArray("ranking");
    for (Reading r : readings.ranked().stream().limit(RANKED).toList()) {
      ranking.addArray().add(name(readings, r)).add(r.powerDb()).add(r.powerStdDb());
    }
    PatternSet set = readings.run().plan().schedule().training(best.position());
    json.putPOJO("ms1", readings.run().plan().geometry().ms1());
    page.include(
        "readings",
        json.putPOJO("bestPhases", set.table().phasesDeg(set.states()[best.pattern()])));
  }

  private static String name(Readings readings, Reading reading) {
    return readings.name(reading).replace('-', '−');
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
