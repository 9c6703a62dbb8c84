package dev.mislab.model.signal;

import dev.mislab.base.Text;

/** A block of samples cannot be trusted. The message names the fault and the remedy. */
public final class SignalException extends RuntimeException {
  /** What is wrong with the block. */
  public enum Kind {
    WRONG_SIZE,
    NOT_FINITE,
    CLIPPED,
    EMPTY_CHANNEL,
    NO_PILOT,
    NO_REFERENCE,
    /** The pilot is too far from the carrier. */
    OFF_CARRIER,
    /** I and Q are swapped. */
    MIRRORED,
    /** A channel has slipped against the others, and stays so. */
    MISALIGNED_CHANNEL,
    /** A channel lags in this block. If a repeat shows the same, it is accepted as no fault. */
    UNCONFIRMED_LAG,
    /** Samples were lost, or the signal changed during the block. */
    BROKEN
  }

  private final Kind kind;

  SignalException(Kind kind, String template, Object... values) {
    super(Text.format(template, values));
    this.kind = kind;
  }

  public Kind kind() {
    return kind;
  }
}
