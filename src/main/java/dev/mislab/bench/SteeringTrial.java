package dev.mislab.bench;

import dev.mislab.campaign.Acquisition;
import dev.mislab.campaign.instrument.Instruments;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.steering.Gain;
import dev.mislab.steering.Steering;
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
   * @param atStart the user's word that an unhomed carriage is on its starting mark
   */
  public static SteeringTrial perform(
      RunFolder run, Setup setup, Steering steering, RunMonitor monitor, boolean atStart) {
    Plan plan = new Plan(setup.settings(), run.plan().patterns(), run.plan().route());
    int session = run.nextSession();
    try (Bench bench = Bench.open(plan, setup.sim(), Wiring.PLAIN, monitor, session)) {
      Instruments instruments = bench.instruments();
      Acquisition acquisition = new Acquisition(plan, instruments, setup.resolved(), session);
      acquisition.requireContinuity(run, atStart);
      instruments.prepare(plan.patterns().states());
      List<ComplexMatrix> snapshots = acquisition.trial(run, steering.position(), steering.trial());
      boolean held = setup.settings().stage().home();
      if (!held) {
        instruments.finish();
      }
      Gain measured = steering.measured(snapshots);
      return new SteeringTrial(measured, setup.settings().usesSimulator(), held);
    }
  }
}
