package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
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
import java.util.LinkedHashMap;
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
    plan.codebook()
        .ifPresent(
            codebook ->
                manifest
                    .putObject("codebook")
                    .put("repeats", codebook.repeats())
                    .<ObjectNode>set("recipe", codebook.recipe())
                    .set("azimuths_deg", Json.tree(codebook.azimuthsDeg())));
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
      throw new InputException(
          Text.format(
              "%s has run format %s, and mislab %s reads formats up to %d; use a later release",
              folder, manifest.path("format_version"), Resources.version(), VERSION));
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

    int[] route = Arrays.stream(integers(manifest.path("route"))).map(u -> u - 1).toArray();
    StateText text = StateText.of(settings, table);
    var varied = text.decode(manifest.path("varied_patterns"), route);
    var checks = text.decode(manifest.path("check_patterns"), route);
    JsonNode shared = manifest.path("patterns");
    PatternSet first =
        varied.getOrDefault(
            route[0],
            shared.isTextual()
                ? text.decode(shared.asText())
                : new PatternSet(
                    shared.valueStream().map(Manifest::integers).toArray(int[][]::new), table));
    return new Plan(
        settings,
        new PatternSchedule(first, varied, checks),
        route,
        codebook(manifest.path("codebook")));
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

  static ObjectNode devicesJson(Map<Role, DeviceDescription> devices) {
    ObjectNode all = Json.object();
    devices.forEach(
        (role, device) -> {
          ObjectNode one = all.putObject(role.key());
          one.put("summary", device.summary()).put("simulated", device.simulated());
          one.set("identity", Json.tree(new TreeMap<>(device.identity())));
          one.set("details", Json.tree(new TreeMap<>(device.details())));
        });
    return all;
  }

  static Map<Role, DeviceDescription> devices(JsonNode json) {
    Map<Role, DeviceDescription> devices = new EnumMap<>(Role.class);
    for (Role role : Role.values()) {
      JsonNode one = json.path(role.key());
      if (one.isMissingNode()) {
        continue;
      }
      devices.put(
          role,
          new DeviceDescription(
              one.path("summary").asText(),
              one.path("simulated").asBoolean(),
              texts(one.path("identity")),
              texts(one.path("details")),
              List.of()));
    }
    return devices;
  }

  private static Map<String, String> texts(JsonNode object) {
    Map<String, String> texts = new LinkedHashMap<>();
    object.properties().forEach(entry -> texts.put(entry.getKey(), entry.getValue().asText()));
    return texts;
  }

  private static int[] integers(JsonNode list) {
    return list.valueStream().mapToInt(JsonNode::asInt).toArray();
  }
}
