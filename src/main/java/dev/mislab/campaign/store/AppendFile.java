package dev.mislab.campaign.store;

import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;

/** A file that grows by whole pieces. Unlike a channel, it survives an interrupt. */
final class AppendFile implements Closeable {
  private final Path path;
  private final RandomAccessFile file;
  private long length;

  /** Opens a file, or makes it, and cuts off what lies past {@code length}. */
  AppendFile(Path path, long length) throws IOException {
    this.path = path;
    this.length = length;
    file = new RandomAccessFile(path.toFile(), "rw");
    try {
      file.setLength(length);
      file.seek(length);
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  long length() {
    return length;
  }

  /** Adds all of a piece, or on a full disk none of it. */
  void append(byte[] piece) throws IOException {
    try {
      file.write(piece);
      length += piece.length;
    } catch (IOException e) {
      file.setLength(length);
      file.seek(length);
      throw new IOException(path + ": " + e.getMessage(), e);
    }
  }

  /** Waits until the disk has it. */
  void sync() throws IOException {
    file.getFD().sync();
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
