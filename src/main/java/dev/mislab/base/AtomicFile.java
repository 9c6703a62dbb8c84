package dev.mislab.base;

import java.io.BufferedOutputStream;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;

/** Writes a file whole or not at all, even across a power cut. */
public final class AtomicFile {
  /** Produces a file's bytes. It may close the stream. */
  @FunctionalInterface
  public interface Content {
    void writeTo(OutputStream out) throws IOException;
  }

  /** A step on the file system. */
  interface Step {
    void run() throws IOException;
  }

  /** On Windows, a virus scanner or an indexer locks a new file for a moment. */
  private static final Duration LOCK_PATIENCE =
      File.separatorChar == '\\' ? Duration.ofSeconds(5) : Duration.ZERO;

  private static final Duration RETRY_INTERVAL = Duration.ofMillis(20);

  private AtomicFile() {}

  public static void write(Path file, String text) throws IOException {
    write(file, out -> out.write(text.getBytes(StandardCharsets.UTF_8)));
  }

  public static void write(Path file, Content content) throws IOException {
    Path partial = file.resolveSibling("." + file.getFileName() + ".partial");
    try {
      try (FileOutputStream raw = new FileOutputStream(partial.toFile())) {
        OutputStream buffered =
            new BufferedOutputStream(raw, 1 << 16) {
              @Override
              public void close() throws IOException {
                flush();
              }
            };
        content.writeTo(buffered);
        buffered.flush();
        raw.getFD().sync();
      }
      retryWhileLocked(
          LOCK_PATIENCE, () -> Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE));
    } finally {
      retryWhileLocked(LOCK_PATIENCE, () -> Files.deleteIfExists(partial));
    }
  }

  /** A lock shows as denied access, or as a sharing violation, which has no class of its own. */
  static void retryWhileLocked(Duration patience, Step step) throws IOException {
    Deadline giveUp = Deadline.after(patience);
    while (true) {
      try {
        step.run();
        return;
      } catch (FileSystemException e) {
        if (e instanceof NoSuchFileException || giveUp.passed()) {
          throw e;
        }
        Deadline.after(RETRY_INTERVAL).await();
      }
    }
  }
}
