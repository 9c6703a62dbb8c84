package dev.mislab.cli;

import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.stream.Stream;

/** {@code mislab capture-service} on a free port, in a thread of the test's JVM. */
final class RunningService implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private final Thread thread;
  private final JsonNode announced;

  RunningService(Object... options) {
    StringWriter out = new StringWriter();
    String[] words =
        Stream.concat(Stream.of("capture-service", "--port", "0", "--json"), Stream.of(options))
            .map(Object::toString)
            .toArray(String[]::new);
    thread =
        new Thread(
            () -> Main.run(new PrintWriter(out), new PrintWriter(new StringWriter()), words));
    thread.start();
    await().atMost(PATIENCE).until(() -> out.toString().endsWith("\n"));
    announced = new Cli(0, out.toString(), "").parsed();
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
