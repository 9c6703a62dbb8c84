package dev.mislab.sim.stage;

import dev.mislab.device.link.StageSettings.Driver;
import dev.mislab.sim.fault.Fault;
import java.util.List;

/** The ways in which the emulated stage misbehaves. Events strike during a move. */
public enum StageFault implements Fault {
  /** Reports Idle at the old position just after accepting the move. */
  STAGE_IDLE_BEFORE_MOVE(Kind.EVENT, Driver.GRBL),
  /** Abandons the move with an alarm, then says ok. */
  STAGE_ALARM_THEN_OK(Kind.EVENT, Driver.GRBL),
  /** Restarts halfway, and counts from 0, 0 there. */
  STAGE_REBOOT(Kind.EVENT, Driver.GRBL, Driver.ZABER),
  /** Loses power halfway. The connection stays open and silent; a new one plugs it in again. */
  STAGE_UNPLUGGED(Kind.EVENT, Driver.GRBL, Driver.ZABER),
  /** Damages the reply to the move. */
  STAGE_GARBLED_LINE(Kind.EVENT, Driver.GRBL, Driver.ZABER),
  /** A motor stalls halfway, and its encoder or driver says so. */
  STAGE_STALL(Kind.EVENT, Driver.GRBL, Driver.ZABER),
  /** A limit switch trips halfway. */
  STAGE_LIMIT(Kind.EVENT, Driver.GRBL, Driver.ZABER),
  /** The carriage falls behind the step count, and nothing says so. */
  STAGE_LOST_STEPS(Kind.EVENT, Driver.GRBL, Driver.ZABER),
  /** Reaches the target with the unexpected-limit flag set. */
  STAGE_WL_ON_ARRIVAL(Kind.EVENT, Driver.ZABER),
  /** Reports in inches. */
  STAGE_INCHES(Kind.TRAIT, Driver.GRBL),
  /** Reports work coordinates, with a work offset stored. */
  STAGE_WORK_COORDINATES(Kind.TRAIT, Driver.GRBL),
  /** Prints no banner, and does not restart when the port opens. */
  STAGE_NO_BANNER(Kind.TRAIT, Driver.GRBL),
  /** Prints errors and its settings around the first banner, as after flashing. */
  STAGE_BOOT_ERRORS(Kind.TRAIT, Driver.GRBL),
  /** Still has the unexpected-limit flag from its last user. */
  STAGE_WL_AT_START(Kind.TRAIT, Driver.ZABER),
  /** Homing fails with ALARM:9, as stock GRBL's does on an XY-only stage. */
  STAGE_NO_Z_SWITCH(Kind.TRAIT, Driver.GRBL),
  /** The Y axis is not on the chain. */
  STAGE_MISSING_DEVICE(Kind.TRAIT, Driver.ZABER),
  /** The Y axis's device misses three commands in a row, and then answers again. */
  STAGE_SILENT_DEVICE(Kind.EVENT, Driver.ZABER),
  /** Sets the unexpected-limit flag at the end of every move. */
  STAGE_WL_EVERY_MOVE(Kind.TRAIT, Driver.ZABER),
  /** Y is left out of the homing cycle, while homing as a whole succeeds. */
  STAGE_AXIS_NOT_HOMED(Kind.TRAIT, Driver.GRBL),
  /** Has a name with a letter outside ASCII. */
  STAGE_NON_ASCII_NAME(Kind.TRAIT, Driver.GRBL),
  /** Has a stored block that moves X after homing. */
  STAGE_STARTUP_MOVE(Kind.TRAIT, Driver.GRBL),
  /** FluidNC cannot load its configuration file. The other dialects have none. */
  STAGE_BAD_CONFIGURATION(Kind.TRAIT, Driver.GRBL),
  /**
   * A hard limit has left grblHAL or FluidNC waiting for a reset, or a Zaber has the flag FF. Stock
   * GRBL restarts when its port opens, and so is not affected.
   */
  STAGE_CRITICAL_AT_START(Kind.TRAIT, Driver.GRBL, Driver.ZABER);

  private enum Kind {
    EVENT,
    TRAIT
  }

  private final Kind kind;
  private final boolean onGrbl;
  private final boolean onZaber;

  StageFault(Kind kind, Driver... drivers) {
    this.kind = kind;
    this.onGrbl = List.of(drivers).contains(Driver.GRBL);
    this.onZaber = List.of(drivers).contains(Driver.ZABER);
  }

  @Override
  public boolean standing() {
    return kind != Kind.EVENT;
  }

  /** Whether a driver can notice it before a wrong snapshot is taken. */
  public boolean detectable() {
    return this != STAGE_LOST_STEPS;
  }

  public boolean appliesTo(Driver driver) {
    return driver == Driver.GRBL ? onGrbl : onZaber;
  }
}
