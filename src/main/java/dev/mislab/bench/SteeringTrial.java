package dev.mislab.bench;

import dev.mislab.campaign.PatternTrial;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.steering.Gain;
import dev.mislab.steering.Steering;
import java.io.IOException;
import java.util.List;

/**
 * What steering gave on the bench of a run. The run folder is not written to.
 *
 * @param simulated whether any device was, this time
 * @param held whether MS2 was left at the position; an unhomed carriage goes back to its mark
 */
public record SteeringTrial(Gain measured, boolean simulated, boolean held) {
  /**
   * Applies the steering and measures it, on the hardware that made the run.
   *
   * @param atStart whether the user confirms that an unhomed carriage is on its starting mark
   */
  public static SteeringTrial perform(
      RunFolder run, Setup setup, Steering steering, RunMonitor monitor, boolean atStart)
      throws IOException {
    Plan plan = run.plan().with(setup.settings());
    PatternTrial trial = new PatternTrial(run, steering.position(), steering.trial(), atStart);
    List<ComplexMatrix> snapshots =
        Bench.perform(trial, plan, setup.sim(), Wiring.PLAIN, monitor, run.nextSession());
    return new SteeringTrial(
        steering.measured(snapshots),
        setup.settings().usesSimulator(),
        setup.settings().stage().home());
  }
}
