package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.Role;
import dev.mislab.device.DeviceDescription;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumMap;
import java.util.Map;

/**
 * One stretch of work on a run: the first {@code run}, or a {@code resume}.
 *
 * @param platform Java and the operating system
 * @param settings as resolved for this session
 * @param spent the time in each phase, up to the last position that was recorded
 * @param outcome "complete", "target_met", "interrupted", "failed", or "unfinished" for a session
 *     that is still running or was killed
 */
public record SessionRecord(
    int number,
    Instant started,
    String softwareVersion,
    String platform,
    JsonNode settings,
    Map<Role, DeviceDescription> devices,
    Map<Phase, Duration> spent,
    String outcome) {
  public static final String COMPLETE = "complete";
  public static final String TARGET_MET = "target_met";
  public static final String INTERRUPTED = "interrupted";
  public static final String FAILED = "failed";
  private static final String UNFINISHED = "unfinished";

  static SessionRecord read(JsonNode record) {
    return new SessionRecord(
        record.path("session").asInt(),
        Instant.parse(record.path("time").asText()),
        record.path("software_version").asText(),
        record.path("platform").asText(),
        record.path("settings"),
        Manifest.devices(record.path("devices")),
        Map.of(),
        UNFINISHED);
  }

  boolean endedNormally() {
    return outcome.equals(COMPLETE) || outcome.equals(TARGET_MET);
  }

  /** With the times, and the outcome if there is one, of a later record. */
  SessionRecord updatedBy(JsonNode record) {
    Map<Phase, Duration> times = new EnumMap<>(Phase.class);
    for (Phase phase : Phase.values()) {
      JsonNode ms = record.path("spent_ms").path(phase.key());
      if (ms.isNumber()) {
        times.put(phase, Duration.ofMillis(ms.asLong()));
      }
    }
    String ending = record.path("outcome").asText(outcome);
    return new SessionRecord(
        number, started, softwareVersion, platform, settings, devices, times, ending);
  }
}
