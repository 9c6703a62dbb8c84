package dev.mislab.base;

import java.io.BufferedOutputStream;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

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

  /** Only the kinds of file that mislab writes, since other programs use this suffix too. */
  private static final Pattern PARTIAL =
      Pattern.compile("\\..+\\.(npz|mat|csv|json|html|toml|sigmf-meta|sigmf-data)\\.partial");

  private static final Pattern FILE_MANAGERS =
      Pattern.compile("(?i)\\.DS_Store|\\._.*|\\.directory|Thumbs\\.db|desktop\\.ini");

  private AtomicFile() {}

  /** Whether a file is one that a file manager or a killed write left, and the user cannot see. */
  public static boolean isLitter(Path file) {
    String name = String.valueOf(file.getFileName());
    return PARTIAL.matcher(name).matches() || FILE_MANAGERS.matcher(name).matches();
  }

  /** Those in a folder that have such a name, in order. A folder that is missing has none. */
  public static List<Path> named(Path folder, Pattern name) throws IOException {
    try (Stream<Path> files = Files.isDirectory(folder) ? Files.list(folder) : Stream.empty()) {
      return files
          .filter(f -> name.matcher(String.valueOf(f.getFileName())).matches())
          .sorted()
          .toList();
    }
  }

  /** Deletes what killed writes left in a folder. A write that is going on holds a lock. */
  public static void clearPartials(Path folder) {
    try {
      for (Path partial : named(folder, PARTIAL)) {
        try (FileChannel channel = FileChannel.open(partial, StandardOpenOption.WRITE)) {
          if (tryLock(channel)) {
            Files.delete(partial);
          }
        }
      }
    } catch (IOException notOursToClear) {
      // A shared folder may hold the files of other users.
    }
  }

  /** Some network drives have no locks. Nothing is cleared there. */
  private static boolean tryLock(FileChannel channel) {
    try {
      return channel.tryLock() != null;
    } catch (IOException | OverlappingFileLockException e) {
      return false;
    }
  }

  /** Renames a new file, in place of any that has the name. */
  public static void move(Path from, Path to) throws IOException {
    retryWhileLocked(LOCK_PATIENCE, () -> Files.move(from, to, StandardCopyOption.ATOMIC_MOVE));
  }

  public static void write(Path file, String text) throws IOException {
    write(file, out -> out.write(text.getBytes(StandardCharsets.UTF_8)));
  }

  public static void write(Path file, Content content) throws IOException {
    Path partial = file.resolveSibling("." + file.getFileName() + ".partial");
    try {
      try (FileOutputStream raw = new FileOutputStream(partial.toFile())) {
        tryLock(raw.getChannel());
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
      move(partial, file);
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
