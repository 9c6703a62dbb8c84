package dev.mislab.cli;

import static org.awaitility.Awaitility.await;

import dev.mislab.testing.Browser;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URI;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A command with {@code --ui}, running in the background. */
final class WatchedRun implements AutoCloseable {
  private static final Pattern ADDRESS = Pattern.compile("Live page: (\\S+)\\R");

  private final StringWriter err = new StringWriter();
  private final CompletableFuture<Integer> exitCode = new CompletableFuture<>();
  private final Thread thread;

  WatchedRun(Object... args) {
    String[] words =
        Stream.concat(Stream.of(args).map(Object::toString), Stream.of("--ui"))
            .toArray(String[]::new);
    PrintWriter out = new PrintWriter(new StringWriter());
    thread = new Thread(() -> exitCode.complete(Main.run(out, new PrintWriter(err), words)));
    thread.start();
  }

  URI address() {
    await().atMost(Browser.PATIENCE).until(() -> exitCode.isDone() || printed().find());
    Matcher found = printed();
    if (!found.find()) {
      throw new AssertionError(err.toString());
    }
    return URI.create(found.group(1));
  }

  /** As Ctrl-C. */
  void interrupt() {
    thread.interrupt();
  }

  int exitCode() {
    await().atMost(Browser.PATIENCE).until(exitCode::isDone);
    return exitCode.join();
  }

  @Override
  public void close() {
    interrupt();
    exitCode();
  }

  private Matcher printed() {
    return ADDRESS.matcher(err.toString());
  }
}
