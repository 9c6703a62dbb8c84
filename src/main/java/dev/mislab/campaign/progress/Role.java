package dev.mislab.campaign.progress;

import dev.mislab.base.Text;

/** The three devices of a bench. */
public enum Role {
  STAGE,
  SURFACE,

  /** The receiver of any kind: a radio, an analyser or a script. */
  RADIO;

  /** The name in files and messages. */
  public String key() {
    return Text.lower(name());
  }

  /** The name for people. */
  public String noun(boolean usesPilots) {
    return this == RADIO && !usesPilots ? "receiver" : key();
  }
}
