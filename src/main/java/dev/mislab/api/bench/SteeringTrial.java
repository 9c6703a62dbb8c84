package dev.mislab.api.bench;

import dev.mislab.campaign.PatternTrial;
import dev.mislab.campaign.plan.GainShape;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.device.Gains;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Band;
import dev.mislab.results.steering.Gain;
import dev.mislab.results.steering.StopResult;
import dev.mislab.results.steering.TrialStop;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;

/**
 * What steering gave on the bench of a run. The run folder is not written to.
 *
 * @param stops in the order of measuring, which ends at the steered position
 * @param simulated whether any device was, this time
 * @param held whether MS2 was left at the position; an unhomed carriage goes back to its mark
 */
public record SteeringTrial(List<StopResult> stops, boolean simulated, boolean held) {
  /** The gain at the steered position. */
  public Gain measured() {
    return stops.get(stops.size() - 1).measured();
  }

  /**
   * Applies the steering and measures it, on the hardware that made the run.
   *
   * @param frequencyHz the one frequency that was steered for, if not all were
   * @param atStart whether the user confirms that an unhomed carriage is on its starting mark
   */
  public static SteeringTrial perform(
      RunFolder run,
      Setup setup,
      Wiring wiring,
      List<TrialStop> stops,
      OptionalDouble frequencyHz,
      RunMonitor monitor,
      boolean atStart)
      throws IOException {
    Plan plan = run.plan().with(setup.settings());
    List<PatternTrial.Visit> visits =
        stops.stream().map(stop -> new PatternTrial.Visit(stop.position(), stop.shots())).toList();
    PatternTrial trial = new PatternTrial(run, visits, atStart);
    List<List<Gains>> snapshots =
        Bench.perform(trial, plan, setup.sim(), wiring, monitor, run.nextSession());
    List<StopResult> results = new ArrayList<>();
    for (int i = 0; i < stops.size(); i++) {
      results.add(
          stops
              .get(i)
              .judge(snapshots.get(i).stream().map(shot -> steered(shot, frequencyHz)).toList()));
    }
    return new SteeringTrial(
        results, setup.settings().usesSimulator(), setup.settings().stage().home());
  }

  private static ComplexMatrix steered(Gains shot, OptionalDouble frequencyHz) {
    return frequencyHz.isPresent()
        ? shot.values().get(Band.nearest(shot.frequenciesHz(), frequencyHz.getAsDouble()))
        : GainShape.of(shot).join(shot);
  }
}
