package dev.mislab.cli.control;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Deadline;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.instrument.Instruments;
import dev.mislab.campaign.instrument.ManualSounder;
import dev.mislab.campaign.plan.GainShape;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.device.DeviceException;
import dev.mislab.math.Decibels;
import dev.mislab.model.Beam;
import dev.mislab.model.PatternSet;
import dev.mislab.model.signal.PhaseStability;
import dev.mislab.model.signal.Snapshot;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The requests that concern the surface and the radio, and the pattern that the user chose. */
final class RadioPath {
  private static final double WIDEST_DEG = 90;
  private static final Set<String> NO_COMMON_PHASE =
      Set.of(PhaseStability.RANDOM_PHASE_CODE, PhaseStability.CARRIER_OFFSET_CODE);

  /** An antenna that is being turned can fail the phase check, so the meter repeats it. */
  private static final Duration BETWEEN_CHECKS = Duration.ofSeconds(5);

  private final Instruments instruments;
  private final Settings settings;
  private final PatternSet planned;
  final ManualSounder sounder;
  private final List<Finding> deviceWarnings = new ArrayList<>();
  private int[] chosen;
  private long restartsTold;
  private Deadline nextCheck = Deadline.after(Duration.ZERO);
  private volatile int @Nullable [] latched;
  private volatile int @Nullable [] pending;
  private volatile List<Finding> findings = List.of();

  /** Sets every element to state 0, so that the pattern is known from the start. */
  RadioPath(Instruments instruments) {
    this.instruments = instruments;
    settings = instruments.plan().settings();
    planned = instruments.plan().patterns();
    sounder = new ManualSounder(instruments);
    instruments.forEachDeviceWarning((role, w) -> deviceWarnings.add(w.about(role.key())));
    chosen = new int[planned.elements()];
    sounder.latch(chosen);
    publish();
  }

  Supplier<ObjectNode> pattern(Body body) {
    int[] states = statesOf(body);
    return () -> {
      pending = states;
      try {
        sounder.latch(states);
        chosen = states;
      } finally {
        pending = null;
        publish();
      }
      return Json.object().set("states", Json.tree(states));
    };
  }

  ObjectNode snapshot() {
    Snapshot snapshot = keepingPattern(this::measureChosen);
    ObjectNode json = Json.object();
    json.set("y_re", parts(snapshot.y()::re));
    json.set("y_im", parts(snapshot.y()::im));
    if (settings.gainShape().frequenciesHz().length > 0) {
      json.set("frequencies_hz", Json.tree(settings.gainShape().frequenciesHz()));
    }
    double[] snrDb = snapshot.antennaSnrDb();
    double meanSnr = Arrays.stream(snrDb).map(Decibels::toPowerRatio).average().orElseThrow();
    json.set("noise_variance", Json.number(snapshot.knownNoiseVariance()));
    json.set("snr_db", Json.number(Decibels.of(meanSnr)));
    json.set("antenna_snr_db", Json.numbers(snrDb));
    json.put("pilot_found", snapshot.pilotFound()).put("radio_restarts", instruments.restarts());
    json.set("states", Json.tree(chosen));
    return Finding.writeTo(json, withAnyRestart());
  }

  private Snapshot measureChosen() {
    Optional<String> fault = sounder.isListening() ? Optional.empty() : sounder.signalFault(chosen);
    if (fault.isPresent()) {
      throw new Refusal(503, "no_signal", fault.get());
    }
    return sounder.measure(new int[][] {chosen}).get(0);
  }

  /** The real or imaginary parts, rx x tx, with a last axis for frequencies if there are any. */
  private JsonNode parts(IntFunction<double[]> wideRow) {
    GainShape shape = settings.gainShape();
    Object[][] parts = new Object[shape.rx()][shape.tx()];
    for (int r = 0; r < shape.rx(); r++) {
      double[] row = wideRow.apply(r);
      Arrays.setAll(
          parts[r],
          t ->
              shape.frequenciesHz().length == 0
                  ? row[t]
                  : IntStream.range(0, shape.points())
                      .mapToDouble(f -> row[f * shape.tx() + t])
                      .toArray());
    }
    return Json.tree(parts);
  }

  /** No signal is an ordinary reading here, since the antennas may not be aimed yet. */
  ObjectNode meter() {
    if (!sharesPhase() && settings.gainShape().hasPhase() && nextCheck.passed()) {
      sounder.listenAfresh();
    }
    if (!sounder.isListening()) {
      nextCheck = Deadline.after(BETWEEN_CHECKS);
    }
    ObjectNode json = keepingPattern(this::reading);
    return Finding.writeTo(json, findings);
  }

  private ObjectNode reading() {
    Optional<String> fault = sounder.signalFault(chosen);
    if (fault.isPresent()) {
      return Json.object().put("problem", fault.get());
    }
    List<Snapshot> turns = sounder.measure(LiveReading.turns(chosen, levels()));
    return LiveReading.reading(turns, sharesPhase(), settings.gainShape()).putNull("problem");
  }

  boolean isLatched() {
    return latched != null;
  }

  /** Puts the pattern back if the surface has lost it, or may have taken one that was refused. */
  void checkSurface() {
    try {
      sounder.checkSurface();
      restore();
    } finally {
      publish();
    }
  }

  void writeState(ObjectNode json) {
    json.putPOJO("pattern", latched).putPOJO("pending_pattern", pending);
    Finding.writeTo(json, findings);
  }

  private int[] statesOf(Body body) {
    if (body.has("slot")) {
      body.allowOnly("slot");
      return planned.states()[body.whole("slot", 1, planned.slots()) - 1];
    }
    if (body.has("azimuth_deg") || body.has("elevation_deg")) {
      body.allowOnly("azimuth_deg", "elevation_deg", "feed_azimuth_deg", "feed_elevation_deg");
      return direction(body, "")
          .states(
              direction(body, "feed_"),
              settings.geometry().ms1(),
              settings.pitchMm(),
              settings.carrierHz(),
              planned.table());
    }
    body.allowOnly("states", "slot", "azimuth_deg", "elevation_deg");
    return body.states(settings.geometry().ms1(), levels());
  }

  private static Beam direction(Body body, String prefix) {
    return Beam.toward(
        body.numberOrZero(prefix + "azimuth_deg", WIDEST_DEG),
        body.numberOrZero(prefix + "elevation_deg", WIDEST_DEG));
  }

  /** The checks latch patterns of their own, so the user's is put back however they end. */
  private <T> T keepingPattern(Supplier<T> measurement) {
    try {
      T result = measurement.get();
      restore();
      return result;
    } catch (Refusal | DeviceException fault) {
      if (fault instanceof Refusal || !sounder.surfaceFailed()) {
        restore();
      }
      throw fault;
    } finally {
      publish();
    }
  }

  private void restore() {
    if (!sounder.holds(chosen)) {
      sounder.latch(chosen);
    }
  }

  private void publish() {
    latched = sounder.holds(chosen) ? chosen : null;
    findings = Stream.concat(deviceWarnings.stream(), sounder.findings().stream()).toList();
  }

  /** A campaign corrects for a restart. A script has to do so itself, so it must be told. */
  private List<Finding> withAnyRestart() {
    List<Finding> all = new ArrayList<>(findings);
    if (instruments.restarts() != restartsTold) {
      restartsTold = instruments.restarts();
      all.add(
          Finding.warning(
              "radio_restarted",
              "the radio has restarted %s, which may change each channel's gain and phase; do not"
                  + " compare this snapshot with those before",
              Text.count(restartsTold, "time")));
    }
    return all;
  }

  private boolean sharesPhase() {
    return sounder.findings().stream().map(Finding::code).noneMatch(NO_COMMON_PHASE::contains);
  }

  private int levels() {
    return planned.table().states();
  }
}
