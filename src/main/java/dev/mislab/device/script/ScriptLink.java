package dev.mislab.device.script;

import dev.mislab.base.Background;
import dev.mislab.base.Daemons;
import dev.mislab.base.Deadline;
import dev.mislab.base.Quietly;
import dev.mislab.base.StoppedException;
import dev.mislab.device.link.ByteLink;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The connection to a devices program, and its process if mislab started one. */
final class ScriptLink {
  private static final String TOKEN_VARIABLE = "MISLAB_DEVICES_TOKEN";
  private static final Duration GRACE = Duration.ofSeconds(10);
  private static final int SLICE_MS = 50;

  private final StringBuilder unread = new StringBuilder();
  private final Set<ProcessHandle> offspring = new HashSet<>();
  private @Nullable ByteLink link;
  private @Nullable Process process;
  private @Nullable Thread echo;

  /** Connects to a program that listens. */
  void connect(String address) throws IOException {
    link = ByteLink.connect(address, GRACE);
    send(Objects.requireNonNullElse(System.getenv(TOKEN_VARIABLE), ""));
  }

  /** Starts a program with this standard input, and waits for it to connect. */
  void launch(List<String> command, String input, Consumer<String> output, Deadline deadline)
      throws IOException {
    String token = UUID.randomUUID().toString();
    try (ServerSocket server = new ServerSocket(0, 8, InetAddress.getLoopbackAddress())) {
      ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
      builder.environment().put("MISLAB_DEVICES_PORT", Integer.toString(server.getLocalPort()));
      builder.environment().put(TOKEN_VARIABLE, token);
      Process started = builder.start();
      process = started;
      echo =
          Daemons.thread(
              "devices-output",
              () -> started.inputReader(StandardCharsets.UTF_8).lines().forEach(output));
      echo.start();
      try (OutputStream stdin = started.getOutputStream()) {
        stdin.write(input.getBytes(StandardCharsets.UTF_8));
      }
      server.setSoTimeout(SLICE_MS);
      while (!accepts(server, token)) {
        StoppedException.throwIfInterrupted();
        if (!started.isAlive() || deadline.passed()) {
          throw new IOException("it did not connect to MISLAB_DEVICES_PORT with its token");
        }
      }
    }
  }

  void send(String text) throws IOException {
    Objects.requireNonNull(link).send(text + "\n");
  }

  /** The next line, or empty if none has come by the deadline. */
  Optional<String> nextLine(Deadline deadline) throws IOException {
    while (unread.indexOf("\n") < 0) {
      if (deadline.passed()) {
        return Optional.empty();
      }
      unread.append(Objects.requireNonNull(link).receive(deadline));
    }
    String line = unread.substring(0, unread.indexOf("\n"));
    unread.delete(0, line.length() + 1);
    return Optional.of(
        new String(line.getBytes(StandardCharsets.ISO_8859_1), StandardCharsets.UTF_8));
  }

  /**
   * Notes the processes that the program has started, since they cannot be found once it has
   * crashed.
   */
  void noteOffspring() {
    if (process != null) {
      process.descendants().forEach(offspring::add);
    }
  }

  /**
   * Hangs up, and sees that no process is left. Returns the exit code of one that ended by itself.
   */
  OptionalInt close() {
    noteOffspring();
    long patienceMs = link == null ? SLICE_MS : GRACE.toMillis();
    hangUp();
    Process ending = process;
    Thread printing = echo;
    if (ending == null || printing == null) {
      return OptionalInt.empty();
    }
    // Ctrl-C must not cut short the program's own stop() and close().
    return Background.start(
            "devices-end",
            () -> {
              boolean ended = ending.waitFor(patienceMs, TimeUnit.MILLISECONDS);
              ending.toHandle().destroyForcibly();
              offspring.forEach(ProcessHandle::destroyForcibly);
              printing.join(1000);
              return ended ? OptionalInt.of(ending.exitValue()) : OptionalInt.empty();
            })
        .awaitThroughInterrupts();
  }

  private boolean accepts(ServerSocket server, String token) {
    try {
      link = ByteLink.over(server.accept());
      if (nextLine(Deadline.after(GRACE)).orElse("").strip().equals(token)) {
        return true;
      }
    } catch (IOException e) {
      LoggerFactory.getLogger(ScriptLink.class).trace("no devices program has connected yet", e);
    }
    hangUp();
    return false;
  }

  private void hangUp() {
    Quietly.close(link);
    link = null;
    unread.setLength(0);
  }
}
