package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.campaign.plan.Codebook;
import dev.mislab.campaign.plan.GainShape;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Role;
import dev.mislab.device.DeviceDescription;
import dev.mislab.model.PatternSchedule;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.settings.SettingsTable;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;

/**
 * {@code run.json}: all that is fixed when a campaign begins. The patterns and the route are stored
 * and never worked out again, so a later release cannot change what the data means.
 */
public final class Manifest {
  private static final String FORMAT = "mislab-run";

  /**
   * Format 1 is format 2 without check patterns, varied patterns, codebooks and [storage]. Format 3
   * adds a reader's gains.
   */
  private static final int VERSION = 3;

  /** A radio's run needs nothing newer, so earlier releases can still open it. */
  private static final int RADIO_VERSION = 2;

  private Manifest() {}

  public static ObjectNode of(Plan plan, JsonNode settings, Map<Role, DeviceDescription> devices) {
    ObjectNode manifest =
        Json.object()
            .put("format", FORMAT)
            .put("format_version", plan.settings().usesPilots() ? RADIO_VERSION : VERSION)
            .put("id", UUID.randomUUID().toString())
            .put("created", Instant.now().toString())
            .put("software_version", Resources.version())
            .put("simulated", devices.values().stream().anyMatch(DeviceDescription::simulated));
    manifest.set("settings", settings);
    manifest.set("devices", devicesJson(devices));
    manifest.set("route", Json.tree(Arrays.stream(plan.route()).map(u -> u + 1).toArray()));
    PatternSchedule schedule = plan.schedule();
    StateText text = StateText.of(plan.settings(), plan.patterns().table());
    if (schedule.varies()) {
      manifest.set("varied_patterns", text.encode(schedule.varied(), plan.route()));
    } else if (plan.settings().usesPilots()) {
      manifest.set("patterns", Json.tree(plan.patterns().states()));
    } else {
      manifest.put("patterns", text.encode(plan.patterns()));
    }
    plan.settings().shape().ifPresent(shape -> manifest.set("gains", Json.fields(shape)));
    if (schedule.checkSlots() > 0) {
      manifest.set("check_patterns", text.encode(schedule.checks(), plan.route()));
    }
    plan.codebook().ifPresent(codebook -> manifest.set("codebook", Json.fields(codebook)));
    if (plan.settings().statesFile().isPresent()) {
      manifest.put("state_responses", ComplexText.encode(plan.patterns().table().responses()));
    }
    return manifest;
  }

  static void requireKnownFormat(JsonNode manifest, Path folder) {
    if (!manifest.path("format").asText().equals(FORMAT)) {
      throw new InputException(folder + " is not a run folder: its run.json is not mislab's");
    }
    int version = manifest.path("format_version").asInt();
    if (version < 1 || version > VERSION) {
      throw InputException.of(
          "%s has run format %s, and mislab %s reads formats up to %d; use a later release",
          folder, manifest.path("format_version"), Resources.version(), VERSION);
    }
  }

  static Plan plan(JsonNode manifest, Path folder) {
    requireKnownFormat(manifest, folder);
    Settings stated =
        Settings.read(
            SettingsTable.stored(
                manifest.path("settings"), folder.resolve(RunFiles.MANIFEST).toString(), folder));
    Settings settings =
        manifest.has("gains")
            ? stated.with(Json.read(manifest, "/gains", GainShape.class))
            : stated;
    StateTable table =
        manifest.has("state_responses")
            ? new StateTable(
                ComplexText.decode(
                    manifest.path("state_responses").asText(), 1 << settings.phaseBits()))
            : StateTable.ideal(settings.phaseBits());

    int[] route =
        Arrays.stream(Json.read(manifest, "/route", int[].class)).map(u -> u - 1).toArray();
    StateText text = StateText.of(settings, table);
    var varied = text.decode(manifest.path("varied_patterns"), route);
    var checks = text.decode(manifest.path("check_patterns"), route);

    PatternSet first = varied.containsKey(route[0]) ? varied.get(route[0]) : shared(manifest, text);
    var schedule = new PatternSchedule(first, varied, checks);
    return new Plan(settings, schedule, route, codebook(manifest.path("codebook")));
  }

  private static PatternSet shared(JsonNode manifest, StateText text) {
    return manifest.path("patterns").isTextual()
        ? text.decode(manifest.path("patterns").asText())
        : new PatternSet(Json.read(manifest, "/patterns", int[][].class), text.table());
  }

  private static Optional<Codebook> codebook(JsonNode json) {
    return json.isObject()
        ? Optional.of(
            new Codebook(
                Math.max(1, json.path("repeats").asInt()),
                json.path("azimuths_deg").valueStream().map(JsonNode::asDouble).toList(),
                json.get("recipe") instanceof ObjectNode recipe ? recipe : Json.object()))
        : Optional.empty();
  }

  /** A device's description without its warnings, which the journal has as events. */
  private record Described(
      String summary,
      boolean simulated,
      Map<String, String> identity,
      Map<String, String> details) {
    Described(DeviceDescription d) {
      this(d.summary(), d.simulated(), new TreeMap<>(d.identity()), new TreeMap<>(d.details()));
    }

    DeviceDescription device() {
      return new DeviceDescription(summary, simulated, identity, details, List.of());
    }
  }

  static ObjectNode devicesJson(Map<Role, DeviceDescription> devices) {
    ObjectNode all = Json.object();
    devices.forEach((role, device) -> all.set(role.key(), Json.fields(new Described(device))));
    return all;
  }

  static Map<Role, DeviceDescription> devices(JsonNode json) {
    Map<Role, DeviceDescription> devices = new EnumMap<>(Role.class);
    for (Role role : Role.values()) {
      if (json.has(role.key())) {
        devices.put(role, Json.read(json, "/" + role.key(), Described.class).device());
      }
    }
    return devices;
  }
}
