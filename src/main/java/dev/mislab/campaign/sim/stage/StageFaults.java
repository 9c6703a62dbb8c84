package dev.mislab.campaign.sim.stage;

import dev.mislab.campaign.plan.StageKind;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Asks the schedule about the faults that one kind of controller can have. */
record StageFaults(FaultSchedule schedule, StageKind stage) {
  /** How far the carriage falls behind when it loses steps. */
  static final double LOST_MM = 2;

  Set<StageFault> atStart() {
    return draw(true);
  }

  Set<StageFault> forMove() {
    return draw(false);
  }

  /** The fault among these that cuts the move short, if there is one. */
  static Optional<StageFault> abortCause(Set<StageFault> struck) {
    return Stream.of(
            StageFault.STAGE_UNPLUGGED,
            StageFault.STAGE_REBOOT,
            StageFault.STAGE_LIMIT,
            StageFault.STAGE_STALL,
            StageFault.STAGE_ALARM_THEN_OK)
        .filter(struck::contains)
        .findFirst();
  }

  private Set<StageFault> draw(boolean standing) {
    return schedule.draw(
        StageFault.class, fault -> fault.standing() == standing && fault.appliesTo(stage));
  }
}
