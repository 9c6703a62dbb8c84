package dev.mislab.device;

import java.util.Optional;

/** Passes every call to another surface. */
public abstract class ForwardingSurface implements Surface {
  private final Surface surface;

  protected ForwardingSurface(Surface surface) {
    this.surface = surface;
  }

  @Override
  public DeviceDescription connect() {
    return surface.connect();
  }

  @Override
  public Latch apply(int[] states) {
    return surface.apply(states);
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
