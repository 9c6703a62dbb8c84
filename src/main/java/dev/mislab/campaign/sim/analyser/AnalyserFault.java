package dev.mislab.campaign.sim.analyser;

import dev.mislab.campaign.sim.fault.Fault;

/** The ways in which the emulated analyser misbehaves, each at one sweep. */
public enum AnalyserFault implements Fault {
  /** The sweep begins 30 ms after its trigger. */
  ANALYSER_SLOW_SWEEP,
  /** Word of the sweep's end comes only after the next command, even on a new connection. */
  ANALYSER_LATE_SWEEP,
  /** The same for the sweep's data. */
  ANALYSER_LATE_REPLY,
  ANALYSER_SPLIT_REPLY,
  ANALYSER_TRUNCATED_REPLY,
  ANALYSER_DROPPED_LINK,
  /** The link drops, and the instrument comes back as it was at the start. */
  ANALYSER_REBOOT,
  /** Someone lowers the stop frequency. */
  ANALYSER_CHANGED_PLAN,
  /** The sweep comes out 6 dB low, and only the error queue says so. */
  ANALYSER_ERROR
}
