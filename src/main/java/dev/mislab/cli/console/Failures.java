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

  public static int exitCode(Throwable failure) {
    if (failure instanceof UncheckedIOException io && io.getCause() != null) {
      return exitCode(io.getCause());
    }
    if (failure instanceof InputException
        || failure instanceof NoSuchFileException
        || failure instanceof AccessDeniedException) {
      return BAD_INPUT;
    }
    if (failure instanceof StoppedException
        || failure instanceof InterruptedException
        || failure instanceof ClosedByInterruptException) {
      return INTERRUPTED;
    }
    return failure instanceof DeviceException ? HARDWARE : OTHER;
  }

  public static String message(Throwable failure) {
    if (failure instanceof UncheckedIOException io && io.getCause() != null) {
      return message(io.getCause());
    }
    if (exitCode(failure) == INTERRUPTED) {
      return "interrupted";
    }
    if (failure instanceof InputException || failure instanceof DeviceException) {
      return String.valueOf(failure.getMessage());
    }
    if (failure instanceof NoSuchFileException missing) {
      return missing.getFile() + " does not exist; check the path";
    }
    if (failure instanceof AccessDeniedException denied) {
      return "no permission for "
          + denied.getFile()
          + "; close any program that has it open, or change its permissions or the path";
    }
    if (failure instanceof IOException) {
      return "reading or writing failed: "
          + failure.getMessage()
          + "; check the path and the free space on the disk";
    }
    if (failure instanceof OutOfMemoryError) {
      return "out of memory; give Java more, as with MISLAB_JAVA_OPTS=-Xmx8g";
    }
    return "internal error: " + failure + "; run again with --verbose and report the trace";
  }

  /** The MQTT threads of Paho and ActiveMQ can fail harmlessly as their connection closes. */
  public static void reportUncaught(Thread thread, Throwable failure) {
    LoggerFactory.getLogger(Failures.class).warn("Thread {} failed", thread.getName(), failure);
    if (!thread.getName().startsWith("MQTT")) {
      System.err.println("mislab: " + message(failure));
    }
  }

  static ObjectNode json(String message, int exitCode) {
    return Json.object().put("error", message).put("exit_code", exitCode);
  }

  public static int reportUsage(ParameterException failure, String[] args) {
    CommandLine command = failure.getCommandLine();
    String message =
        failure.getCause() instanceof InputException cause
            ? message(cause)
            : String.valueOf(failure.getMessage());
    if (args.length == 0) {
      command.usage(command.getErr());
      return BAD_INPUT;
    }
    command.getErr().println("mislab: " + message);
    UnmatchedArgumentException.printSuggestions(failure, command.getErr());
    command.getErr().println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
    if (List.of(args).contains("--json")) {
      command.getOut().println(Json.line(json(message, BAD_INPUT)));
    }
    return BAD_INPUT;
  }
}
