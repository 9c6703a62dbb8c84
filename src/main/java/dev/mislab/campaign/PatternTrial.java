package dev.mislab.campaign;

import dev.mislab.base.Finding;
import dev.mislab.campaign.instrument.Instruments;
import dev.mislab.campaign.instrument.Procedure;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.store.GainCorrection;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.device.Gains;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.signal.Snapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * Measures patterns at some positions on the bench of a run, and stores nothing. Its result is the
 * gains of each visit. A stage that homes stays at the last position; any other returns to its
 * mark.
 *
 * @param atStart whether the user confirms that an unhomed carriage is on its starting mark
 */
public record PatternTrial(RunFolder run, List<Visit> visits, boolean atStart)
    implements Procedure<List<List<Gains>>> {
  /** The patterns to measure at a position, which counts from 0. */
  public record Visit(int position, int[][] patterns) {}

  @Override
  public List<List<Gains>> perform(Instruments instruments) {
    instruments.requireSameBench(run.devices(), atStart);
    instruments.prepare();
    long restarts = instruments.restarts();
    List<List<Gains>> measured =
        instruments.inOneStream(() -> measure(instruments, instruments.restarts() != restarts));
    if (!instruments.plan().settings().stage().home()) {
      instruments.finish();
    }
    return measured;
  }

  /** A restart of the radio may change its gains, so they are then compared with the run's. */
  private List<List<Gains>> measure(Instruments instruments, boolean restarted) {
    Optional<GainCorrection> correction = Optional.empty();
    if (restarted) {
      String message = "the radio restarted during the trial, which was begun again";
      instruments.tell(Event.of(Role.RADIO, Finding.warning("trial_restarted", message)));
      Continuity.Conclusion found =
          new Continuity(instruments, run.snapshots()).check(Continuity.RESTART);
      instruments.tell(found.event());
      correction = found.correction();
    }
    UnaryOperator<ComplexMatrix> corrected =
        correction.isEmpty() ? UnaryOperator.identity() : correction.get()::apply;
    List<List<Gains>> measured = new ArrayList<>();
    for (Visit visit : visits) {
      List<ComplexMatrix> snapshots =
          instruments.measure(visit.position(), visit.patterns()).stream()
              .map(Snapshot::y)
              .map(corrected)
              .toList();
      List<ComplexMatrix> steady =
          instruments.hasCommonPhase() ? snapshots : inStep(visit.patterns(), snapshots);
      measured.add(steady.stream().map(run.settings().gainShape()::split).toList());
    }
    instruments.tellSignalWarnings();
    return measured;
  }

  /** Turns each repeat of a pattern onto those before it, so that they can be averaged. */
  private static List<ComplexMatrix> inStep(int[][] patterns, List<ComplexMatrix> snapshots) {
    Map<List<Integer>, ComplexMatrix> sums = new HashMap<>();
    List<ComplexMatrix> turned = new ArrayList<>();
    for (int i = 0; i < patterns.length; i++) {
      List<Integer> pattern = Arrays.stream(patterns[i]).boxed().toList();
      ComplexMatrix y = snapshots.get(i);
      turned.add(Products.turnedOnto(y, sums.getOrDefault(pattern, y)));
      sums.merge(pattern, turned.get(i), (sum, next) -> Products.plus(sum, 1, next));
    }
    return turned;
  }
}
