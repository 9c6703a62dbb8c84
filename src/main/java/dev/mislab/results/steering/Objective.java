package dev.mislab.results.steering;

import dev.mislab.base.Text;

/** What steering maximises. */
public enum Objective {
  /** The power received over all pairs of antennas. */
  POWER,
  /** The MIMO capacity, with the power shared equally among the transmit antennas. */
  CAPACITY;

  public String label() {
    return Text.lower(name());
  }
}
