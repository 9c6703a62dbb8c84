package dev.mislab.results.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;

/** The data of the plots that need no estimate. */
final class RunPlots {
  /** Where a snapshot has less power than its noise alone should give. */
  private static final double LOWEST_SNR = 0.01;

  private RunPlots() {}

  static ObjectNode of(RunFolder run) {
    ObjectNode json = Json.object().put("name", run.settings().name());
    json.put("simulated", run.simulated()).put("finished", run.finished());
    SlotMap snr = new SlotMap(run.plan().route(), run.plan().patterns().slots(), Math::min);
    for (StoredSnapshot snapshot : run.snapshots()) {
      snr.put(
          snapshot.position(), snapshot.slot(), snrDb(power(snapshot), snapshot.noiseVariance()));
    }
    json.set("snr", snr.toJson());
    ArrayNode phases = json.putArray("phases");
    spent(run)
        .forEach(
            (phase, time) ->
                phases
                    .addObject()
                    .put("name", phase.key().replace('_', ' '))
                    .put("seconds", time.toMillis() / 1e3));
    return json;
  }

  static double meanSnrDb(RunFolder run) {
    return snrDb(
        run.snapshots().stream().mapToDouble(RunPlots::power).sum(),
        run.snapshots().stream().mapToDouble(StoredSnapshot::noiseVariance).sum());
  }

  /** The time in each phase, over all sessions. */
  static Map<Phase, Duration> spent(RunFolder run) {
    Map<Phase, Duration> total = new EnumMap<>(Phase.class);
    run.sessions()
        .forEach(s -> s.spent().forEach((phase, time) -> total.merge(phase, time, Duration::plus)));
    return total;
  }

  private static double power(StoredSnapshot snapshot) {
    ComplexMatrix y = snapshot.y();
    return y.energy() / y.rows() / y.columns();
  }

  private static double snrDb(double powerWithNoise, double noise) {
    return Decibels.of(Math.max(LOWEST_SNR, powerWithNoise / noise - 1));
  }
}
