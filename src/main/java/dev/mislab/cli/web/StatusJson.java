package dev.mislab.cli.web;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.RunMonitor.Status;
import dev.mislab.model.StateTable;
import java.time.Duration;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A campaign's state as the page's script reads it. Positions and slots count from 0. */
final class StatusJson {
  private StatusJson() {}

  static ObjectNode of(Settings settings, @Nullable Begun run, Status status) {
    ObjectNode json = Json.object().put("name", settings.name());
    json.put("simulated", run == null ? settings.usesSimulator() : run.simulated());
    json.set("ms1", Json.tree(settings.geometry().ms1()));
    json.set("ms2", Json.tree(settings.geometry().ms2()));
    json.set("route", Json.tree(run == null ? new int[0] : run.plan().route()));
    json.put("request", Text.lower(status.request().name())).put("phase", status.phase().key());
    json.put("position", status.position()).put("slot", status.slot());
    json.put("done", status.done()).put("total", status.total());
    Duration left = status.timeLeft();
    json.put("secondsLeft", left == null ? null : left.toSeconds());
    json.set("complete", Json.tree(status.completePositions()));
    ArrayNode snr = json.putArray("snr");
    Arrays.stream(status.antennaSnrDb()).forEach(db -> snr.add(Json.number(db)));
    ObjectNode health = json.putObject("health");
    status.health().forEach((role, state) -> health.put(role.key(), Text.lower(state.name())));
    ArrayNode events = json.putArray("events");
    status.recentEvents().forEach(event -> events.add(event(event)));
    if (run != null && status.slot() >= 0) {
      int[][] planned = run.plan().schedule().states(status.slotPosition());
      json.put("checkSlot", status.slot() - run.plan().schedule().slots());
      if (status.slot() < planned.length) {
        json.set("pattern", phasesDeg(run.plan().patterns().table(), planned[status.slot()]));
      }
    }
    return json;
  }

  private static ObjectNode event(Event event) {
    return Json.object()
        .put("time", event.time().toEpochMilli())
        .put("kind", event.kind().key())
        .put("device", event.device())
        .put("position", event.position())
        .put("message", Text.printable(event.message()));
  }

  private static ArrayNode phasesDeg(StateTable table, int[] states) {
    ArrayNode phases = Json.array();
    for (int m = 0; m < states.length; m++) {
      phases.add(Math.round(Math.toDegrees(table.response(m, states[m]).phaseRad())));
    }
    return phases;
  }
}
