package dev.mislab.base;

import java.util.SplittableRandom;

/** Independent, repeatable random streams from one seed. */
public final class Seeds {
  private Seeds() {}

  /** The stream for one purpose. It does not depend on what other streams have drawn. */
  public static SplittableRandom stream(long seed, String purpose, long... indices) {
    long state = mix(mix(seed) + purpose.hashCode());
    for (long index : indices) {
      state = mix(state + index);
    }
    return new SplittableRandom(state);
  }

  private static long mix(long value) {
    return new SplittableRandom(value).nextLong();
  }
}
