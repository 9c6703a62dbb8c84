package dev.mislab.api.bench;

import dev.mislab.device.ForwardingSurface;
import dev.mislab.device.Latch;
import dev.mislab.device.Surface;
import java.util.function.Consumer;

/** A surface whose acknowledged patterns are passed on, for a simulated radio to follow. */
final class FollowedSurface extends ForwardingSurface {
  private final Consumer<int[]> follower;

  FollowedSurface(Surface surface, Consumer<int[]> follower) {
    super(surface);
    this.follower = follower;
  }

  @Override
  public Latch apply(int[] states) {
    Latch latch = super.apply(states);
    follower.accept(states);
    return latch;
  }
}
