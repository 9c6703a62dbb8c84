package dev.mislab.api.bench;

import dev.mislab.device.DeviceDescription;
import dev.mislab.device.Latch;
import dev.mislab.device.RoundTrip;
import dev.mislab.device.Surface;
import java.util.Optional;
import java.util.function.Consumer;

/** A surface whose acknowledged patterns are passed on, for a simulated radio to follow. */
record FollowedSurface(Surface surface, Consumer<int[]> follower) implements Surface {
  @Override
  public DeviceDescription connect() {
    return surface.connect();
  }

  @Override
  public Latch apply(int[] states) {
    Latch latch = surface.apply(states);
    follower.accept(states);
    return latch;
  }

  @Override
  public Latch latched() {
    return surface.latched();
  }

  @Override
  public Optional<RoundTrip> measureRoundTrip() {
    return surface.measureRoundTrip();
  }

  @Override
  public void close() {
    surface.close();
  }
}
