package dev.mislab.results;

import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.device.StagePoint;
import dev.mislab.model.Band;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.arrays.NamedArrays;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** What an export holds of a run besides its measurement, so that the file stands alone. */
public final class RunArrays {
  private RunArrays() {}

  /** The arrays of some or all of a run's frequencies. */
  public static NamedArrays of(Input input) throws IOException {
    RunFolder run = input.run().orElseThrow();
    MeasurementFile data = input.data();
    Plan plan = run.plan();
    int[] positions = data.band().measurements().get(0).positions();
    NamedArrays arrays = data.arrays().putJson("settings", run.settingsUsed());
    arrays.put(ArrayFile.STATE_TABLE, input.toldStates().orElseThrow().responses());
    int sets = plan.schedule().varies() ? positions.length : 1;
    arrays.putStacked(
        "C_states",
        Arrays.stream(positions)
            .limit(sets)
            .mapToObj(u -> plan.schedule().training(u).states())
            .toList());

    Stream<StagePoint> stops =
        Arrays.stream(positions).mapToObj(u -> plan.settings().motion().target(plan.geometry(), u));
    if (plan.geometry().hasMs2()) {
      arrays.put(
          "position_mm",
          stops.map(at -> new double[] {at.xMm(), at.yMm()}).toArray(double[][]::new));
    }

    Instant started = run.sessions().get(0).started();
    double[][] seconds = new double[plan.schedule().slots()][positions.length];
    for (StoredSnapshot stored : run.snapshots()) {
      int slab = Arrays.binarySearch(positions, stored.position());
      if (slab >= 0) {
        seconds[stored.slot()][slab] = Duration.between(started, stored.time()).toNanos() / 1e9;
      }
    }
    arrays.put("started_utc", started.toString()).put("time_s", seconds);

    // A damaged truth is named by the run's findings, and must not cost the export.
    return run.vouchesFor(RunFiles.TRUTH) ? withTruth(arrays, run, data) : arrays;
  }

  private static NamedArrays withTruth(NamedArrays arrays, RunFolder run, MeasurementFile data) {
    List<String> names = List.of("G", "H", "D", "cascade", "theta", "states");
    ArrayFile truth = ArrayFile.read(run.path().resolve(RunFiles.TRUTH));
    if (truth.frequenciesHz().length > 0 && !data.band().isSwept()) {
      truth =
          truth
              .byFrequency(names)
              .get(Band.nearest(truth.frequenciesHz(), data.carrierHz().orElseThrow()));
    }
    return arrays.putAll(TrueChannels.EXPORTED, truth.all(leftOut -> {}), names);
  }
}
