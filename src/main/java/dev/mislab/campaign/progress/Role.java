package dev.mislab.campaign.progress;

import dev.mislab.base.Text;

/** The three devices of a bench. */
public enum Role {
  STAGE,
  SURFACE,
  RADIO;

  /** The name in files and messages. */
  public String key() {
    return Text.lower(name());
  }
}
