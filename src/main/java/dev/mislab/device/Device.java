package dev.mislab.device;

/**
 * What the three devices share. Every call has a time-out and fails with {@link DeviceException}.
 * One thread makes all calls; when it is interrupted, a waiting call ends promptly with a {@link
 * dev.mislab.base.StoppedException}.
 */
public interface Device extends AutoCloseable {
  /** Opens the link, or opens it afresh, and asks the device what it is. Nothing moves. */
  DeviceDescription connect();

  /** Releases the link. It does not fail, and may be called in any state. */
  @Override
  void close();
}
