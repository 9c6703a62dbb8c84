package dev.mislab.campaign.plan;

import dev.mislab.model.settings.SettingsTable;

/**
 * The {@code [storage]} section: how much of the raw samples a run keeps. Y never depends on it.
 *
 * @param sampleBits of I or Q: 32 for floats, or 16 for integers with a scale for each block
 * @param rawShare the part of the snapshots whose samples are kept
 */
public record Storage(int sampleBits, double rawShare) {
  static Storage read(SettingsTable storage) {
    int bits = storage.integer("sample_bits", Float.SIZE, Short.SIZE, Float.SIZE);
    if (bits != Short.SIZE && bits != Float.SIZE) {
      throw storage.problem("sample_bits", "must be 32 or 16");
    }
    return new Storage(bits, storage.number("raw_share", 1, 0, 1));
  }

  public boolean usesIntegers() {
    return sampleBits == Short.SIZE;
  }

  /** Of I and Q together. */
  public int sampleBytes() {
    return 2 * sampleBits / Byte.SIZE;
  }

  /** Whether a snapshot keeps its samples. Those that do are evenly spread, from number 0 on. */
  public boolean keeps(long number) {
    return Math.ceil((number + 1) * rawShare) > Math.ceil(number * rawShare);
  }
}
