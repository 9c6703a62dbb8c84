package dev.mislab.campaign.sim.surface;

import dev.mislab.campaign.plan.SurfaceDriver;
import dev.mislab.campaign.sim.fault.Fault;
import java.util.Set;

/** What can go wrong between the controller and MS1. */
public enum SurfaceFault implements Fault {
  /** The broker restarts before the acknowledgement, and forgets all subscriptions and messages. */
  BROKER_RESTART,
  /** A pattern command never arrives. */
  SURFACE_COMMAND_LOST,
  /** The previous pattern command arrives again, after this one. */
  SURFACE_COMMAND_REPLAYED,
  /** Thousands of another controller's queries are answered first, all at once. */
  SURFACE_COMMAND_FLOOD,
  /** The pattern is latched, but its acknowledgement never arrives. */
  SURFACE_ACK_LOST,
  /** The acknowledgement arrives only when the controller is waiting for a later one. */
  SURFACE_ACK_LATE,
  /** The acknowledgement arrives, and again when the controller is waiting for a later one. */
  SURFACE_ACK_DUPLICATE,
  /** One element takes the wrong state, and the checksum shows it. */
  SURFACE_WRONG_LATCH,
  /** The surface acknowledges, restarts and loses its pattern. */
  SURFACE_REBOOT,
  /** The broker has retained the claim and an acknowledgement of a controller that is dead. */
  SURFACE_STALE_RETAINED,
  /** Messages over 8 KB are dropped without a word. */
  SURFACE_SMALL_BUFFER,
  /** A board on a line loses its cable, and its power with it, and is plugged in again. */
  SURFACE_UNPLUGGED;

  public boolean appliesTo(SurfaceDriver driver) {
    return driver.line().isPresent() ? strikesLine() : this != SURFACE_UNPLUGGED;
  }

  boolean strikesLine() {
    return !standing()
        && !Set.of(BROKER_RESTART, SURFACE_COMMAND_REPLAYED, SURFACE_COMMAND_FLOOD).contains(this);
  }

  @Override
  public boolean standing() {
    return this == SURFACE_STALE_RETAINED || this == SURFACE_SMALL_BUFFER;
  }
}
