package dev.mislab.campaign.instrument;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.base.Keyed;
import dev.mislab.base.Text;
import dev.mislab.model.signal.PhaseStability;
import dev.mislab.model.signal.Snapshot;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * Which of the three ways of handling the radios' phase a bench can use.
 *
 * @param way what a campaign with these settings would do
 * @param carrierOffsetHz how far the transmitter is above the receiver; 0 if no offset shows
 * @param clockOffsetPpm how much faster its sample clock runs, if the blocks showed it
 */
public record PhaseReport(Way way, double carrierOffsetHz, OptionalDouble clockOffsetPpm) {
  /** How the snapshots' phases become known. */
  public enum Way implements Keyed {
    LOCKED,
    REFERENCE,
    FREE_RUNNING;
  }

  static PhaseReport of(RadioMeter radio, List<Snapshot> repeats, boolean commonPhase) {
    Way steady = radio.hasReference() ? Way.REFERENCE : Way.LOCKED;
    return new PhaseReport(
        commonPhase ? steady : Way.FREE_RUNNING,
        PhaseStability.steadyOffsetHz(repeats),
        radio.pilots().clockOffsetPpm());
  }

  /** Adds the field {@code phase}, which is null if no pilot was received. */
  public static void writeTo(ObjectNode json, Optional<PhaseReport> report) {
    json.putNull("phase");
    report.ifPresent(
        found -> {
          ObjectNode phase = json.putObject("phase").put("way", found.way.key());
          ArrayNode usable = phase.putArray("usable");
          EnumSet.of(found.way, Way.FREE_RUNNING).forEach(way -> usable.add(way.key()));
          phase.put("carrier_offset_hz", found.carrierOffsetHz);
          phase.set("clock_offset_ppm", Json.number(found.clockOffsetPpm.orElse(Double.NaN)));
        });
  }

  /** For each way, under its name for people, whether it can be used and why. */
  public Map<String, String> describe(boolean patternsVary) {
    Map<String, String> ways = new LinkedHashMap<>();
    ways.put("locked", locked());
    ways.put(
        "reference",
        switch (way) {
          case REFERENCE -> "yes, in use";
          case LOCKED -> "not needed";
          case FREE_RUNNING -> "no: none holds the phase; it needs a spare receive channel";
        });
    String free = way == Way.FREE_RUNNING ? "yes, in use" : "possible, but not needed";
    ways.put(
        "free-running",
        way == Way.FREE_RUNNING && !patternsVary ? "yes, once vary = true under [training]" : free);
    return ways;
  }

  private String locked() {
    if (way == Way.LOCKED) {
      return "yes, in use";
    }
    if (carrierOffsetHz == 0) {
      return way == Way.REFERENCE
          ? "not tested; check again without reference_channel"
          : "no: the phase jumps between captures";
    }
    return Text.format("no: the carriers are %.0f Hz apart", Math.abs(carrierOffsetHz))
        + (clockOffsetPpm.orElse(0) == 0
            ? ""
            : Text.format(
                ", and the sample clocks %.1f ppm", Math.abs(clockOffsetPpm.getAsDouble())));
  }
}
