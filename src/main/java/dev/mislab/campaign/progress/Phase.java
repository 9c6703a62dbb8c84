package dev.mislab.campaign.progress;

import dev.mislab.base.Text;

/** What the controller spends its time on. */
public enum Phase {
  CONNECTING,
  HOMING,
  MOVING,
  STAGE_SETTLING,
  LATCHING,
  SURFACE_SETTLING,
  CAPTURING,
  STORING,
  RETRYING,
  PAUSED,
  ESTIMATING,
  /** The session is over, and no more time is counted. */
  ENDED;

  /** The name in files. */
  public String key() {
    return Text.lower(name());
  }
}
