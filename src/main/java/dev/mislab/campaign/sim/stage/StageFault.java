package dev.mislab.campaign.sim.stage;

import static dev.mislab.campaign.plan.StageKind.GRBL;
import static dev.mislab.campaign.plan.StageKind.ZABER;

import dev.mislab.campaign.plan.StageKind;
import dev.mislab.campaign.sim.fault.Fault;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The ways in which the emulated stage misbehaves. Events strike during a move. */
public enum StageFault implements Fault {
  /** Reports Idle at the old position just after accepting the move. */
  STAGE_IDLE_BEFORE_MOVE(Kind.EVENT, GRBL),
  /** Abandons the move with an alarm, then says ok. */
  STAGE_ALARM_THEN_OK(Kind.EVENT, GRBL),
  /** Restarts halfway, and counts from 0, 0 there. */
  STAGE_REBOOT(Kind.EVENT, GRBL, ZABER),
  /** Loses power halfway. The connection stays open and silent; a new one plugs it in again. */
  STAGE_UNPLUGGED(Kind.EVENT, GRBL, ZABER),
  /** Damages the reply to the move. */
  STAGE_GARBLED_LINE(Kind.EVENT, GRBL, ZABER),
  /** A motor stalls halfway, and its encoder or driver says so. */
  STAGE_STALL(Kind.EVENT, GRBL, ZABER),
  /** A limit switch trips halfway. */
  STAGE_LIMIT(Kind.EVENT, GRBL, ZABER),
  /** The carriage falls behind the step count, and nothing says so. */
  STAGE_LOST_STEPS(Kind.EVENT, GRBL, ZABER),
  /** Reaches the target with the unexpected-limit flag set. */
  STAGE_WL_ON_ARRIVAL(Kind.EVENT, ZABER),
  /** Reports in inches. */
  STAGE_INCHES(Kind.TRAIT, GRBL),
  /** Reports work coordinates, with a work offset stored. */
  STAGE_WORK_COORDINATES(Kind.TRAIT, GRBL),
  /** Prints no banner, and does not restart when the port opens. */
  STAGE_NO_BANNER(Kind.TRAIT, GRBL),
  /** Prints errors and its settings around the first banner, as after flashing. */
  STAGE_BOOT_ERRORS(Kind.TRAIT, GRBL),
  /** Still has the unexpected-limit flag from its last user. */
  STAGE_WL_AT_START(Kind.TRAIT, ZABER),
  /** Homing fails with ALARM:9, as stock GRBL's does on an XY-only stage. */
  STAGE_NO_Z_SWITCH(Kind.TRAIT, GRBL),
  /** The Y axis is not on the chain. */
  STAGE_MISSING_DEVICE(Kind.TRAIT, ZABER),
  /** The Y axis's device misses five commands in a row, and then answers again. */
  STAGE_SILENT_DEVICE(Kind.EVENT, ZABER),
  /** Sets the unexpected-limit flag at the end of every move. */
  STAGE_WL_EVERY_MOVE(Kind.TRAIT, ZABER),
  /** Y is left out of the homing cycle, while homing as a whole succeeds. */
  STAGE_AXIS_NOT_HOMED(Kind.TRAIT, GRBL),
  /** Has a name with a letter outside ASCII. */
  STAGE_NON_ASCII_NAME(Kind.TRAIT, GRBL),
  /** Has a stored block that moves X after homing. */
  STAGE_STARTUP_MOVE(Kind.TRAIT, GRBL),
  /** FluidNC cannot load its configuration file. The other dialects have none. */
  STAGE_BAD_CONFIGURATION(Kind.TRAIT, GRBL),
  /**
   * A hard limit has left grblHAL or FluidNC waiting for a reset, or a Zaber has the flag FF. Stock
   * GRBL restarts when its port opens, and so is not affected.
   */
  STAGE_CRITICAL_AT_START(Kind.TRAIT, GRBL, ZABER);

  private enum Kind {
    EVENT,
    TRAIT
  }

  private final Kind kind;

  @SuppressWarnings("ImmutableEnumChecker") // Set.of is immutable.
  private final Set<StageKind> stages;

  StageFault(Kind kind, StageKind... stages) {
    this.kind = kind;
    this.stages = Set.of(stages);
  }

  @Override
  public boolean standing() {
    return kind != Kind.EVENT;
  }

  public boolean appliesTo(StageKind stage) {
    return stages.contains(stage);
  }

  /** The fault among these that cuts the move short, if there is one. */
  static Optional<StageFault> abortCause(Set<StageFault> struck) {
    return Stream.of(STAGE_UNPLUGGED, STAGE_REBOOT, STAGE_LIMIT, STAGE_STALL, STAGE_ALARM_THEN_OK)
        .filter(struck::contains)
        .findFirst();
  }
}
