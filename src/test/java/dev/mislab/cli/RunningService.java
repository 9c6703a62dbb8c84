package dev.mislab.cli;

import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.stream.Stream;

/** A command that serves until it is stopped, in a thread of the test's JVM. */
final class RunningService implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private final Thread thread;
  private final JsonNode announced;

  /** Starts {@code mislab capture-service} on a free port. */
  RunningService(Object... options) {
    this(Stream.concat(Stream.of("capture-service", "--port", "0"), Stream.of(options)));
  }

  RunningService(Stream<?> command) {
    StringWriter out = new StringWriter();
    String[] words =
        Stream.concat(command, Stream.of("--json")).map(Object::toString).toArray(String[]::new);
    thread =
        new Thread(
            () -> Main.run(new PrintWriter(out), new PrintWriter(new StringWriter()), words));
    thread.start();
    await().atMost(PATIENCE).until(() -> out.toString().endsWith("\n"));
    announced = new Cli(0, out.toString(), "").parsed();
  }

  JsonNode announced() {
    return announced;
  }

  String address() {
    if (!announced.has("service")) {
      throw new AssertionError("the service did not start: " + announced);
    }
    return announced.get("service").asText();
  }

  String warnings() {
    return announced.get("warnings").toString();
  }

  @Override
  public void close() {
    thread.interrupt();
    await().atMost(PATIENCE).until(() -> !thread.isAlive());
  }
}
