package dev.mislab.device;

/**
 * A surface's own word on what it holds.
 *
 * @param bootId changes whenever the surface restarts
 * @param count how many times it has latched since then
 * @param checksum of the latched states
 */
public record Latch(String bootId, long count, long checksum) {
  /** Whether this pattern stayed in place until {@code next} replaced it. */
  public boolean heldUntil(Latch next) {
    return bootId.equals(next.bootId) && next.count == count + 1;
  }
}
