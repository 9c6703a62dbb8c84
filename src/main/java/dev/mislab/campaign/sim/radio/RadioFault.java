package dev.mislab.campaign.sim.radio;

import dev.mislab.campaign.sim.fault.Fault;

/** The ways in which the emulated radio misbehaves. */
public enum RadioFault implements Fault {
  /** The previous capture's channel, at the previous capture's sample index. */
  RADIO_STALE_BLOCK,
  /** The previous capture's channel, with fresh noise and nothing to betray it. */
  RADIO_PATTERN_BEHIND,
  /** Samples are lost inside the pilots, and nothing says so. */
  RADIO_DROPPED_SAMPLES,
  /** The same, and the reply says so. */
  RADIO_OVERFLOW,
  RADIO_EMPTY_CHANNEL,
  RADIO_SHIFTED_CHANNEL,
  RADIO_SHORT_REPLY,
  RADIO_HANG,
  RADIO_NAN,
  RADIO_RESTART,
  /** The stream starts anew, and one channel's synthesiser locks 20 to 180 degrees away. */
  RADIO_RELOCK,
  /** From now on the samples are one more capture behind, and nothing betrays it. */
  RADIO_BACKLOG,
  /** Interference, 20 dB above the block's mean power, covers a tenth of the block. */
  RADIO_BURST,
  /** Every capture is turned by a phase of its own, of 5 degrees rms. */
  RADIO_PHASE_JITTER,
  RADIO_CLIPPING,
  /** The transmitter is silent for one capture. */
  RADIO_NO_PILOT,
  /** One receive antenna hears only noise, for good. */
  RADIO_DEAD_ANTENNA;

  @Override
  public boolean standing() {
    return this == RADIO_DEAD_ANTENNA || this == RADIO_PHASE_JITTER;
  }
}
