package dev.mislab.estimate.model;

import dev.mislab.base.Text;

/** How the response D of MS2 is treated. */
public enum Method {
  /** The simplest model that the data supports. */
  AUTO,
  /** An ideal layer: theta where MS2 covers, and 1 elsewhere. */
  STRUCTURED,
  /** The paper's receiver: every entry of D is unknown. */
  TALS,
  /** D is given. */
  BALS;

  /** The name that users type and read. */
  public String label() {
    return Text.lower(name());
  }
}
