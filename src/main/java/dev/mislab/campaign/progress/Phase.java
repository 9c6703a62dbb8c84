package dev.mislab.campaign.progress;

import dev.mislab.base.Keyed;
import java.util.Set;

/** What the controller spends its time on. */
public enum Phase implements Keyed {
  CONNECTING,
  HOMING,
  MOVING,
  STAGE_SETTLING,
  LATCHING,
  SURFACE_SETTLING,
  CAPTURING,
  FILTERING,
  STORING,
  RETRYING,
  PAUSED,
  ESTIMATING,
  /** The session is over, and no more time is counted. */
  ENDED;

  /** The table of legal changes. A new session may connect after any phase. */
  boolean mayChangeTo(Phase next) {
    Set<Phase> successors =
        switch (this) {
          case CONNECTING ->
              Set.of(HOMING, MOVING, LATCHING, CAPTURING, RETRYING, PAUSED, ESTIMATING);
          case HOMING -> Set.of(MOVING, LATCHING, STORING, RETRYING, PAUSED, ESTIMATING);
          case MOVING ->
              Set.of(HOMING, STAGE_SETTLING, LATCHING, STORING, RETRYING, PAUSED, ESTIMATING);
          case STAGE_SETTLING -> Set.of(MOVING, LATCHING, CAPTURING, PAUSED, ESTIMATING);
          case LATCHING ->
              Set.of(
                  MOVING, STAGE_SETTLING, SURFACE_SETTLING, FILTERING, STORING, RETRYING, PAUSED);
          case SURFACE_SETTLING -> Set.of(CAPTURING, LATCHING);
          case CAPTURING ->
              Set.of(HOMING, MOVING, LATCHING, FILTERING, RETRYING, PAUSED, ESTIMATING);
          case FILTERING ->
              Set.of(HOMING, MOVING, LATCHING, CAPTURING, RETRYING, PAUSED, ESTIMATING);
          case STORING -> Set.of(HOMING, MOVING, LATCHING, SURFACE_SETTLING, PAUSED, ESTIMATING);
          case RETRYING -> Set.of(HOMING, MOVING, LATCHING, CAPTURING, FILTERING);
          case PAUSED -> Set.of(HOMING, MOVING, LATCHING, ESTIMATING);
          case ESTIMATING -> Set.of(HOMING, MOVING, STORING, PAUSED, ENDED);
          case ENDED -> Set.of(ESTIMATING);
        };
    return next == this || next == CONNECTING || successors.contains(next);
  }
}
