package dev.mislab.testing;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** A serial port for jSerialComm: a pseudo-terminal that socat bridges to an emulator. */
public final class PseudoTerminal implements AutoCloseable {
  private final Process socat;
  private final Path link;

  private PseudoTerminal(Process socat, Path link) {
    this.socat = socat;
    this.link = link;
  }

  /**
   * Makes the port in a folder. The emulator sees a connection when the port is first opened, as an
   * Arduino sees DTR.
   */
  public static PseudoTerminal bridgedTo(String tcpAddress, Path folder) throws IOException {
    Path link = folder.resolve("ttyStage");
    Process socat =
        new ProcessBuilder(
                Programs.require("socat"),
                "PTY,rawer,wait-slave,pty-interval=0.01,link=" + link,
                "TCP:" + tcpAddress.substring("tcp://".length()) + ",nodelay")
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .start();
    PseudoTerminal terminal = new PseudoTerminal(socat, link);
    try {
      await()
          .atMost(Duration.ofSeconds(30))
          .pollInterval(Duration.ofMillis(5))
          .until(() -> Files.exists(link));
      return terminal;
    } catch (RuntimeException e) {
      terminal.close();
      throw e;
    }
  }

  /** The value for {@code [stage] port}. It can be opened once. */
  public String path() {
    return link.toString();
  }

  /** Takes the port away, as pulling a USB cable does. */
  @Override
  public void close() {
    socat.destroy();
    socat.onExit().join();
  }
}
