package dev.mislab.results.report;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.SessionRecord;
import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.device.DeviceDescription;
import dev.mislab.estimate.Outlier;
import dev.mislab.estimate.model.Numbering;
import dev.mislab.math.Decibels;
import dev.mislab.model.settings.Difference;
import java.time.Duration;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The parts of a report that tell how a run went and where its data came from. */
record RunRecord(RunFolder run, Page page) {
  private static final int LISTED_EVENTS = 300;
  private static final int OPEN_EVENTS = 20;
  private static final int MESSAGE_CHARACTERS = 1000;

  /** Where a snapshot has less power than its noise alone should give. */
  private static final double LOWEST_SNR = 0.01;

  private static final DateTimeFormatter UTC =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss", Locale.ROOT).withZone(ZoneOffset.UTC);

  /** A key and a value for each entry of a table of settings or notes. */
  static Stream<List<String>> rows(JsonNode table) {
    return Json.flatten(table).entrySet().stream()
        .map(entry -> List.of(entry.getKey(), Difference.shown(entry.getValue())));
  }

  void setting() {
    Settings settings = run.settings();
    page.add(
        "<p class='setting'>MS1 %s · MS2 %s · %s rx × %s tx · %s · %s&#8209;bit · %s GHz",
        settings.geometry().ms1().toString().replace('x', '×'),
        settings.geometry().ms2().toString().replace('x', '×'),
        settings.rx(),
        settings.tx(),
        Text.count(run.plan().patterns().slots(), "slot"),
        settings.phaseBits(),
        Page.fixed(settings.carrierHz() / 1e9, 3));
    if (settings.points() > 1) {
      page.add(", the middle of %s frequencies", settings.points());
    }
    run.sessions().stream().limit(1).forEach(s -> page.add(" · %s UTC", UTC.format(s.started())));
    page.add("</p>\n");
  }

  String simulatedDevices() {
    List<String> roles =
        devices().filter(d -> d.getValue().simulated()).map(d -> name(d.getKey())).toList();
    return roles.isEmpty() ? "" : " (simulated: " + String.join(", ", roles) + ")";
  }

  void figures(boolean trusted) {
    page.tile("Mean SNR", Page.decibels(snrDb(run.snapshots())), "of one entry of Y");
    String met = trusted ? "; target met" : "; ended early";
    String ending = run.targetMet() ? met : run.finished() ? "" : "; unfinished";
    String planned = Text.count(run.plan().route().length, "position");
    String positions = run.completePositions().size() + " of " + planned + ending;
    page.tile("Snapshots", String.valueOf(run.snapshots().size()), positions);
    Duration total = spent().values().stream().reduce(Duration.ZERO, Duration::plus);
    page.tile("Time", words(total), Text.count(run.retries(), "repeated step"));
  }

  /** The numbers of the plots that need no estimate. */
  ObjectNode plots() {
    SlotMap snr = new SlotMap(run.plan().route(), run.plan().patterns().slots(), Math::min);
    run.snapshots().forEach(one -> snr.put(one.position(), one.slot(), snrDb(List.of(one))));
    ObjectNode json = Json.object().set("snr", snr.toJson());
    ObjectNode seconds = json.putObject("seconds");
    spent().forEach((phase, time) -> seconds.put(phase.key(), time.toMillis() / 1e3));
    return json;
  }

  /** What went wrong, and which snapshots a fit left out if there is one. */
  void faults(Optional<List<Outlier>> outliers) {
    page.add("<section id='faults' data-link='Faults'><h2>Faults and retries</h2>\n");
    List<Event> repeated = run.events().stream().filter(e -> e.kind().isRecovery()).toList();
    page.add(
        repeated.isEmpty() ? "<p>No step had to be repeated." : "<p>Steps that were repeated:");
    repeated.stream()
        .collect(Collectors.groupingBy(RunRecord::kind, TreeMap::new, Collectors.counting()))
        .forEach((kind, count) -> page.add(" <span class='pill'>%s × %s</span>", kind, count));
    page.add("%s</p>\n", at(repeated.stream().map(Event::position)));
    if (outliers.isPresent()) {
      List<Outlier> left = outliers.get();
      String count = left.isEmpty() ? "no snapshot" : Text.count(left.size(), "snapshot");
      page.add("<p>The fit left out %s%s.</p>\n", count, at(left.stream().map(Outlier::position)));
    }
    if (!run.events().isEmpty()) {
      events(run.events());
    }
    page.add("</section>\n");
  }

  void provenance() {
    page.add("<section id='provenance'><h2>Provenance</h2><p>Run <code>%s</code></p>\n", run.id());
    List<String> ofSession = List.of("", "Started (UTC)", "Outcome", "Software");
    page.table("log", ofSession, run.sessions().stream().map(RunRecord::session));
    List<String> ofDevice = List.of("Device", "What it said it is", "Identity and details");
    page.table("log devices", ofDevice, devices().map(d -> device(d.getKey(), d.getValue())));
    page.add("<details><summary>All settings, as resolved for the last session</summary>");
    page.table("settings", List.of("Setting", "Value"), rows(run.settingsUsed()));
    page.add("</details></section>\n");
  }

  private void events(List<Event> events) {
    // The latest, because they tell how a run ended.
    int skipped = Math.max(0, events.size() - LISTED_EVENTS);
    String part = skipped > 0 ? "The last " + LISTED_EVENTS + " of the journal's " : "";
    page.add(events.size() > OPEN_EVENTS ? "<details>" : "<details open>");
    page.add("<summary>%s%s</summary>", part, Text.count(events.size(), "event"));
    List<String> headings = List.of("Time (UTC)", "Event", "Where", "What happened");
    page.table("log events", headings, events.stream().skip(skipped).map(RunRecord::event));
    page.add("</details>\n");
  }

  private static List<String> event(Event event) {
    String message = event.message();
    return List.of(
        UTC.format(event.time()),
        kind(event),
        event.position() < 0 ? "" : "position " + (event.position() + 1),
        message.length() > MESSAGE_CHARACTERS
            ? message.substring(0, MESSAGE_CHARACTERS) + "…"
            : message);
  }

  private static String kind(Event event) {
    return Objects.requireNonNullElse(event.device(), "") + " " + event.kind().key();
  }

  private static String at(Stream<Integer> positions) {
    List<Integer> known = positions.filter(u -> u >= 0).toList();
    return known.isEmpty() ? "" : " at " + Numbering.list("position", known);
  }

  private static List<String> session(SessionRecord session) {
    return List.of(
        "Session " + session.number(),
        UTC.format(session.started()),
        session.outcome().replace('_', ' '),
        "mislab " + session.softwareVersion() + ", " + session.platform());
  }

  private Stream<Map.Entry<Role, DeviceDescription>> devices() {
    return run.devices().entrySet().stream().sorted(Map.Entry.comparingByKey());
  }

  private String name(Role role) {
    return role == Role.RADIO && run.settings().analyser().isPresent() ? "analyser" : role.key();
  }

  private List<String> device(Role role, DeviceDescription device) {
    Map<String, String> facts = new TreeMap<>(device.details());
    facts.putAll(device.identity());
    facts.replaceAll((key, value) -> key + " = " + value);
    String name = name(role) + (device.simulated() ? " (simulated)" : "");
    return List.of(name, device.summary(), String.join("; ", facts.values()));
  }

  /** The time in each phase, over all sessions. */
  private Map<Phase, Duration> spent() {
    Map<Phase, Duration> total = new EnumMap<>(Phase.class);
    run.sessions().forEach(s -> s.spent().forEach((key, t) -> total.merge(key, t, Duration::plus)));
    return total;
  }

  private static String words(Duration time) {
    if (time.toHours() > 0) {
      return Text.format("%d h %d min", time.toHours(), time.toMinutesPart());
    }
    return time.toMinutes() > 0
        ? Text.format("%d min %d s", time.toMinutes(), time.toSecondsPart())
        : Text.format("%.1f s", time.toMillis() / 1e3);
  }

  private static double snrDb(List<StoredSnapshot> snapshots) {
    double withNoise = 0;
    double noise = 0;
    for (StoredSnapshot snapshot : snapshots) {
      withNoise += snapshot.y().energy() / snapshot.y().rows() / snapshot.y().columns();
      noise += snapshot.noiseVariance();
    }
    return Decibels.of(Math.max(LOWEST_SNR, withNoise / noise - 1));
  }
}
