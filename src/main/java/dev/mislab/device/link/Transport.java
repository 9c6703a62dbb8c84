package dev.mislab.device.link;

import java.io.IOException;

/** Bytes to and from a controller. One thread reads while another writes. */
public interface Transport extends AutoCloseable {
  /** Returns the number of bytes read, which may be 0, or -1 once the other end has gone. */
  int read(byte[] buffer) throws IOException;

  void write(byte[] bytes) throws IOException;

  @Override
  void close();
}
