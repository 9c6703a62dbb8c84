package dev.mislab.device.script;

import dev.mislab.base.Background;
import dev.mislab.base.Daemons;
import dev.mislab.base.Deadline;
import dev.mislab.base.StoppedException;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.net.URI;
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

  /** How often a wait looks for an interrupt. */
  private static final int SLICE_MS = 50;

  private static final int MAX_LINE_BYTES = 1 << 26;

  private final byte[] buffer = new byte[1 << 16];
  private final ByteArrayOutputStream line = new ByteArrayOutputStream();
  private final Set<ProcessHandle> offspring = new HashSet<>();
  private int next;
  private int filled;
  private Socket socket = new Socket();
  private @Nullable Process process;
  private @Nullable Thread echo;

  /** Connects to a program that listens. */
  void connect(URI address) throws IOException {
    socket.connect(
        new InetSocketAddress(address.getHost(), address.getPort()), (int) GRACE.toMillis());
    use(socket);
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
      echo = Daemons.thread("devices-output", () -> echo(started, output));
      echo.start();
      try (OutputStream stdin = started.getOutputStream()) {
        stdin.write(input.getBytes(StandardCharsets.UTF_8));
      }
      server.setSoTimeout(SLICE_MS);
      while (!accepts(server, token)) {
        StoppedException.throwIfInterrupted();
        if (!started.isAlive() || deadline.passed()) {
          throw new IOException("it did not connect to MISLAB_DEVICES_PORT");
        }
      }
    }
  }

  void send(String text) throws IOException {
    socket.getOutputStream().write((text + "\n").getBytes(StandardCharsets.UTF_8));
  }

  /** The next line, or empty if none has come by the deadline. */
  Optional<String> nextLine(Deadline deadline) throws IOException {
    while (true) {
      int start = next;
      while (next < filled && buffer[next] != '\n') {
        next++;
      }
      line.write(buffer, start, next - start);
      if (next < filled) {
        next++;
        String text = line.toString(StandardCharsets.UTF_8);
        line.reset();
        return Optional.of(text);
      }
      StoppedException.throwIfInterrupted();
      if (deadline.passed()) {
        return Optional.empty();
      }
      next = 0;
      filled = 0;
      try {
        filled = socket.getInputStream().read(buffer);
      } catch (SocketTimeoutException e) {
        continue;
      }
      if (filled < 0 || line.size() > MAX_LINE_BYTES) {
        throw new IOException(filled < 0 ? "it hung up" : "it sent an endless line");
      }
    }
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
    boolean connected = socket.isConnected();
    try {
      socket.close();
    } catch (IOException e) {
      LoggerFactory.getLogger(ScriptLink.class)
          .debug("hanging up on the devices program failed", e);
    }
    Process ending = process;
    Thread printing = echo;
    if (ending == null || printing == null) {
      return OptionalInt.empty();
    }
    // Ctrl-C must not cut short the program's own stop() and close().
    return Background.start(
            "devices-end",
            () -> {
              boolean ended =
                  ending.waitFor(connected ? GRACE.toMillis() : SLICE_MS, TimeUnit.MILLISECONDS);
              ending.toHandle().destroyForcibly();
              offspring.forEach(ProcessHandle::destroyForcibly);
              printing.join(1000);
              return ended ? OptionalInt.of(ending.exitValue()) : OptionalInt.empty();
            })
        .awaitThroughInterrupts();
  }

  private boolean accepts(ServerSocket server, String token) throws IOException {
    try {
      use(server.accept());
    } catch (SocketTimeoutException e) {
      return false;
    }
    boolean known = false;
    try {
      known = nextLine(Deadline.after(GRACE)).orElse("").strip().equals(token);
    } catch (IOException e) {
      LoggerFactory.getLogger(ScriptLink.class).debug("a connection ended before its token", e);
    }
    if (!known) {
      socket.close();
    }
    return known;
  }

  private void use(Socket connected) throws IOException {
    socket = connected;
    socket.setTcpNoDelay(true);
    socket.setSoTimeout(SLICE_MS);
    line.reset();
    next = 0;
    filled = 0;
  }

  private static void echo(Process process, Consumer<String> output) {
    try (BufferedReader printed = process.inputReader(StandardCharsets.UTF_8)) {
      printed.lines().forEach(output);
    } catch (IOException | UncheckedIOException e) {
      LoggerFactory.getLogger(ScriptLink.class).debug("the devices program's output broke off", e);
    }
  }
}
