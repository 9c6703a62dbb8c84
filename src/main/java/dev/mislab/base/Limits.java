package dev.mislab.base;

/** The sizes past which input is refused, before anything is allocated for it. */
public final class Limits {
  public static final int MS1_ELEMENTS = 4096;
  public static final int ANTENNAS = 64;
  public static final int SLOTS = 16_384;
  public static final int PHASE_BITS = 16;

  /** Complex entries of Y: 1 GiB in memory. */
  public static final long TENSOR_ENTRIES = 1L << 26;

  public static final long TEXT_FILE_BYTES = 64L << 20;

  private Limits() {}
}
