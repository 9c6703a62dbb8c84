package dev.mislab.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** A real Mosquitto on a free loopback port. */
public final class Mosquitto implements AutoCloseable {
  public static final String USER = "lab";
  public static final String PASSWORD = "correct-horse-7Qx";

  /** What sets a broker apart from one with default settings. */
  public enum Option {
    NO_DELAY,
    /** With a certificate for 127.0.0.1 alone, from a CA made for the test. */
    TLS,
    PASSWORD
  }

  private final Path folder;
  private final Set<Option> options;
  private final List<String> moreLines;
  private final int port;
  private Process process;

  private Mosquitto(Path folder, Set<Option> options, List<String> moreLines) throws IOException {
    this.moreLines = moreLines;
    this.folder = folder;
    this.options = options;
    port = Programs.freePort();
    Files.write(folder.resolve("mosquitto.conf"), configuration());
    process = launch();
  }

  /** Starts a broker that keeps its files in a new folder inside {@code parent}. */
  public static Mosquitto start(Path parent, Option... options) throws IOException {
    return start(parent, List.of(), options);
  }

  /** The same, with more lines at the end of its configuration. */
  public static Mosquitto start(Path parent, List<String> lines, Option... options)
      throws IOException {
    return new Mosquitto(Files.createTempDirectory(parent, "mosquitto"), Set.of(options), lines);
  }

  public int port() {
    return port;
  }

  public String address() {
    return (options.contains(Option.TLS) ? "ssl" : "tcp") + "://127.0.0.1:" + port;
  }

  public Path caFile() {
    return folder.resolve("ca.crt");
  }

  public Path passwordFile() {
    return folder.resolve("password.txt");
  }

  /** The lines of a {@code [surface]} table that reach this broker. */
  public String toml() {
    String lines = "broker = '" + address() + "'\n";
    if (options.contains(Option.TLS)) {
      lines += "ca_file = '" + caFile() + "'\n";
    }
    if (options.contains(Option.PASSWORD)) {
      lines += "username = '" + USER + "'\npassword_file = '" + passwordFile() + "'\n";
    }
    return lines;
  }

  /** The options with which the C firmware and {@code mislab conform} log in. */
  public List<String> clientOptions() {
    List<String> words = new ArrayList<>();
    if (options.contains(Option.TLS)) {
      words.addAll(List.of("--ca-file", caFile().toString()));
    }
    if (options.contains(Option.PASSWORD)) {
      words.addAll(List.of("--username", USER, "--password-file", passwordFile().toString()));
    }
    return words;
  }

  /** Kills the broker and starts it again on the same port. */
  public void restart() throws IOException {
    close();
    process = launch();
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }

  /** Waits until a server accepts connections on a loopback port. */
  public static void awaitListening(int port) {
    await()
        .pollInterval(Duration.ofMillis(5))
        .atMost(Duration.ofSeconds(60))
        .ignoreExceptions()
        .untilAsserted(() -> new Socket(InetAddress.getLoopbackAddress(), port).close());
  }

  private List<String> configuration() throws IOException {
    List<String> lines = new ArrayList<>();
    // Started as root, Mosquitto would become a user who cannot read the test's files.
    lines.add("user " + System.getProperty("user.name"));
    lines.add("set_tcp_nodelay " + options.contains(Option.NO_DELAY));
    lines.add("allow_anonymous " + !options.contains(Option.PASSWORD));
    if (options.contains(Option.PASSWORD)) {
      Files.writeString(passwordFile(), PASSWORD + "\n");
      run("mosquitto_passwd", "-c -b passwords " + USER + " " + PASSWORD);
      lines.add("password_file " + folder.resolve("passwords"));
    }
    lines.add("listener " + port + " 127.0.0.1");
    if (options.contains(Option.TLS)) {
      String request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 ";
      run("openssl", request + "-subj /CN=test-ca -keyout ca.key -out ca.crt");
      run(
          "openssl",
          request
              + "-subj /CN=broker -keyout broker.key -out broker.crt -CA ca.crt -CAkey ca.key"
              + " -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE");
      lines.add("certfile " + folder.resolve("broker.crt"));
      lines.add("keyfile " + folder.resolve("broker.key"));
      lines.add("cafile " + caFile());
    }
    lines.addAll(moreLines);
    return lines;
  }

  private void run(String program, String arguments) {
    List<String> command = new ArrayList<>(List.of(Programs.require(program)));
    command.addAll(List.of(arguments.split(" ")));
    Programs.Result result =
        Programs.run(Duration.ofMinutes(1), new ProcessBuilder(command).directory(folder.toFile()));
    assertThat(result.exitCode()).as(result.err()).isZero();
  }

  private Process launch() throws IOException {
    Process started =
        new ProcessBuilder(
                Programs.require("mosquitto"), "-c", folder.resolve("mosquitto.conf").toString())
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("mosquitto.log").toFile())
            .start();
    try {
      awaitListening(port);
      return started;
    } catch (RuntimeException e) {
      started.destroyForcibly();
      throw new AssertionError(Files.readString(folder.resolve("mosquitto.log")), e);
    }
  }
}
