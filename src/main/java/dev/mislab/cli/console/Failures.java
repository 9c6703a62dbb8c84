package dev.mislab.cli.console;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.StoppedException;
import dev.mislab.device.DeviceException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** The one message and the exit code for each kind of failure. */
public final class Failures {
  public static final int OTHER = 1;
  public static final int BAD_INPUT = 2;
  public static final int HARDWARE = 3;
  public static final int INTERRUPTED = 130;

  private Failures() {}

  /** What the user is told of a failure. */
  public record Told(int exitCode, String message) {
    ObjectNode toJson() {
      return Json.object().put("error", message).put("exit_code", exitCode);
    }
  }

  public static Told tell(Throwable failure) {
    String message = String.valueOf(failure.getMessage());
    if (failure instanceof UncheckedIOException io && io.getCause() != null) {
      return tell(io.getCause());
    } else if (failure instanceof StoppedException
        || failure instanceof InterruptedException
        || failure instanceof ClosedByInterruptException) {
      return new Told(INTERRUPTED, "interrupted");
    } else if (failure instanceof InputException) {
      return new Told(BAD_INPUT, message);
    } else if (failure instanceof DeviceException) {
      return new Told(HARDWARE, message);
    } else if (failure instanceof NoSuchFileException missing) {
      return new Told(BAD_INPUT, missing.getFile() + " does not exist; check the path");
    } else if (failure instanceof AccessDeniedException denied) {
      String remedy = "close any program that has it open, or change its permissions or the path";
      return new Told(BAD_INPUT, "no permission for " + denied.getFile() + "; " + remedy);
    } else if (failure instanceof IOException) {
      String remedy = "check the path and the free space on the disk";
      return new Told(OTHER, "reading or writing failed: " + message + "; " + remedy);
    } else if (failure instanceof OutOfMemoryError) {
      return new Told(OTHER, "out of memory; give Java more, as with MISLAB_JAVA_OPTS=-Xmx8g");
    }
    return new Told(
        OTHER, "internal error: " + failure + "; run again with --verbose and report the trace");
  }

  /** The MQTT threads of Paho and ActiveMQ can fail harmlessly as their connection closes. */
  public static void reportUncaught(Thread thread, Throwable failure) {
    LoggerFactory.getLogger(Failures.class).warn("Thread {} failed", thread.getName(), failure);
    if (!thread.getName().startsWith("MQTT")) {
      System.err.println("mislab: " + tell(failure).message());
    }
  }

  public static int reportUsage(ParameterException failure, String[] args) {
    CommandLine command = failure.getCommandLine();
    Throwable reason = failure.getCause() instanceof InputException cause ? cause : failure;
    String message = String.valueOf(reason.getMessage());
    if (args.length == 0) {
      command.usage(command.getErr());
      return BAD_INPUT;
    }
    command.getErr().println("mislab: " + message);
    UnmatchedArgumentException.printSuggestions(failure, command.getErr());
    command.getErr().println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
    if (List.of(args).contains("--json")) {
      command.getOut().println(Json.line(new Told(BAD_INPUT, message).toJson()));
    }
    return BAD_INPUT;
  }
}
