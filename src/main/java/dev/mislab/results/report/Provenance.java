package dev.mislab.results.report;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.SessionRecord;
import dev.mislab.device.DeviceDescription;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Where the data came from: the run, its sessions, the devices and the settings. */
final class Provenance {
  private Provenance() {}

  static String of(RunFolder run) {
    List<List<String>> settings = new ArrayList<>();
    flatten("", run.latestSettings(), settings);
    return new Html()
        .add("<p>Run <code>%s</code>, reported by mislab %s.</p>\n", run.id(), Resources.version())
        .table(
            "log",
            List.of("", "Started (UTC)", "Outcome", "Software"),
            run.sessions().stream().map(Provenance::session).toList())
        .table(
            "log devices",
            List.of("Device", "What it said it is", "Identity and details"),
            new TreeMap<>(run.devices())
                .entrySet().stream().map(e -> device(e.getKey().key(), e.getValue())).toList())
        .add("<details><summary>All settings, as resolved for the last session</summary>")
        .table("settings", List.of("Setting", "Value"), settings)
        .add("</details>\n")
        .toString();
  }

  private static List<String> session(SessionRecord session) {
    return List.of(
        "Session " + session.number(),
        Words.utc(session.started()),
        session.outcome().replace('_', ' '),
        "mislab " + session.softwareVersion() + ", " + session.platform());
  }

  private static List<String> device(String role, DeviceDescription device) {
    Map<String, String> facts = new TreeMap<>(device.details());
    facts.putAll(device.identity());
    return List.of(
        role + (device.simulated() ? " (simulated)" : ""),
        device.summary(),
        facts.entrySet().stream()
            .map(fact -> fact.getKey() + " = " + fact.getValue())
            .collect(Collectors.joining("; ")));
  }

  private static void flatten(String prefix, JsonNode table, List<List<String>> rows) {
    for (Map.Entry<String, JsonNode> entry : table.properties()) {
      if (entry.getValue().isObject()) {
        flatten(prefix + entry.getKey() + ".", entry.getValue(), rows);
      } else {
        rows.add(List.of(prefix + entry.getKey(), Json.line(entry.getValue())));
      }
    }
  }
}
