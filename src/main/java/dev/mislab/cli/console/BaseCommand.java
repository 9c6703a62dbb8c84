package dev.mislab.cli.console;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** What all commands share: results on standard output, all else on standard error. */
public abstract class BaseCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Option(names = "--json", description = "Print the result as one JSON object.")
  private boolean json;

  @Option(names = "--verbose", description = "Show the log and stack traces.")
  private boolean verbose;

  private boolean announced;
  private @Nullable String failureHint;

  protected abstract Outcome execute() throws IOException;

  /** Runs after {@link #execute}, however that ended, and before its outcome is printed. */
  protected void release() {}

  @Override
  public final Integer call() {
    Logging.configure(verbose);
    try {
      Outcome outcome;
      try {
        outcome = execute();
      } finally {
        release();
      }
      announce(outcome);
      return outcome.exitCode();
    } catch (IOException | RuntimeException | OutOfMemoryError failure) {
      return report(failure);
    }
  }

  /** Prints a server's result, and waits for Ctrl-C or SIGTERM. */
  protected final Outcome serveUntilStopped(Outcome outcome) {
    announce(outcome);
    if (spec.commandLine().getOut().checkError()) {
      // Nobody has learnt the server's address.
      return outcome;
    }
    try {
      new CountDownLatch(1).await();
    } catch (InterruptedException stopped) {
      return new Outcome(outcome.json(), outcome.text(), Failures.INTERRUPTED);
    }
    return outcome;
  }

  /** Prints the result now. Only the first call prints. */
  private void announce(Outcome outcome) {
    if (!announced) {
      announced = true;
      PrintWriter out = spec.commandLine().getOut();
      out.println(json ? Json.line(outcome.json()) : outcome.text().stripTrailing());
      out.flush();
    }
  }

  /** Sets what the user can do next if the command fails from here on. */
  protected final void onFailure(@Nullable String hint) {
    failureHint = hint;
  }

  /** What {@link #onFailure} set; empty if nothing. */
  protected final String failureHint() {
    return failureHint == null ? "" : failureHint;
  }

  protected final PrintWriter err() {
    return spec.commandLine().getErr();
  }

  protected final ProgressDisplay progress(String task) {
    return new ProgressDisplay(task, err());
  }

  /** Shows a fit that takes more than a second. */
  protected final ProgressDisplay fitProgress() {
    return ProgressDisplay.ofFit(err(), Duration.ofSeconds(1));
  }

  private int report(Throwable failure) {
    String message = Failures.message(failure);
    int exitCode = Failures.exitCode(failure);
    ObjectNode result = Failures.json(message, exitCode);
    err().println("mislab: " + message);
    if (failureHint != null) {
      err().println(failureHint);
      result.put("next", failureHint);
    }
    if (verbose) {
      failure.printStackTrace(err());
    }
    if (json) {
      announce(new Outcome(result, message, exitCode));
    }
    return exitCode;
  }
}
