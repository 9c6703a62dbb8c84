package dev.mislab.campaign.progress;

import dev.mislab.base.Keyed;

/** The three devices of a bench. */
public enum Role implements Keyed {
  STAGE,
  SURFACE,

  /** The receiver of any kind: a radio, an analyser or a script. */
  RADIO;

  /** The name for people. */
  public String noun(boolean usesPilots) {
    return this == RADIO && !usesPilots ? "receiver" : key();
  }
}
