package dev.mislab.cli.console;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Progress;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** What all commands share: results on standard output, all else on standard error. */
public abstract class BaseCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Option(names = "--json", description = "Print the result as one JSON object.")
  private boolean asJson;

  @Option(names = "--verbose", description = "Show the log and stack traces.")
  private boolean verbose;

  /** The result for programs, which {@link #execute} fills. */
  protected final ObjectNode json = Json.object();

  /** The same for people. */
  protected final Table table = new Table();

  protected int exitCode;

  /** What the user can do next if the command fails from here on. It may be empty. */
  protected String onFailure = "";

  private boolean announced;

  /** Work that shows how far it is. */
  protected interface Work<T> {
    T run(Progress progress) throws IOException;
  }

  protected abstract void execute() throws IOException;

  /** Runs after {@link #execute}, however that ended, and before its result is printed. */
  protected void release() {}

  @Override
  public final Integer call() {
    Logging.configure(verbose);
    try {
      try {
        execute();
      } finally {
        release();
      }
      announce(json);
      return exitCode;
    } catch (IOException | RuntimeException | OutOfMemoryError failure) {
      return report(failure);
    }
  }

  /** Prints a server's result, and waits for Ctrl-C or SIGTERM. */
  protected final void serveUntilStopped() {
    announce(json);
    try {
      // If that failed, nobody has learnt the server's address.
      if (!spec.commandLine().getOut().checkError()) {
        new CountDownLatch(1).await();
      }
    } catch (InterruptedException stopped) {
      exitCode = Failures.INTERRUPTED;
    }
  }

  /** Prints the result now. Only the first call prints. */
  private void announce(ObjectNode result) {
    if (!announced) {
      announced = true;
      PrintWriter out = spec.commandLine().getOut();
      out.println(asJson ? Json.line(result) : table.toString().stripTrailing());
      out.flush();
    }
  }

  /** Names a file in the result, as this field and at the end of this sentence. */
  protected final void name(String field, String sentence, Path file) {
    json.put(field, file.toString());
    table.line(sentence + " " + file);
  }

  /** Adds findings to the result. People are shown the warnings alone. */
  protected final void warn(List<Finding> findings) {
    Finding.writeTo(json, findings);
    table.warnings(findings);
  }

  protected static void refuseIf(boolean wrong, String message) {
    if (wrong) {
      throw new InputException(message);
    }
  }

  protected static void requireWithin(String option, Number value, long min, long max) {
    if (!(value.doubleValue() >= min && value.doubleValue() <= max)) {
      throw InputException.of("%s must be from %d to %d, not %s", option, min, max, value);
    }
  }

  /** Port 0 is any free one. */
  protected static int checkedPort(String option, int port) {
    requireWithin(option, port, 0, 65_535);
    return port;
  }

  protected final PrintWriter err() {
    return spec.commandLine().getErr();
  }

  protected final ProgressDisplay progress(String task) {
    return new ProgressDisplay(task, err(), Optional.empty());
  }

  /** Shows a fit that takes more than a second. */
  protected final ProgressDisplay fitProgress() {
    return ProgressDisplay.ofFit(err(), Duration.ofSeconds(1));
  }

  protected final <T> T fitting(Work<T> fit) throws IOException {
    try (ProgressDisplay progress = fitProgress()) {
      return fit.run(progress);
    }
  }

  private int report(Throwable failure) {
    Failures.Told told = Failures.tell(failure);
    ObjectNode result = told.toJson();
    err().println("mislab: " + told.message());
    if (!onFailure.isEmpty()) {
      err().println(onFailure);
      result.put("next", onFailure);
    }
    if (verbose) {
      failure.printStackTrace(err());
    }
    if (asJson) {
      announce(result);
    }
    return told.exitCode();
  }
}
