package dev.mislab.cli.console;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.util.DefaultJoranConfigurator;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.FileAppender;
import ch.qos.logback.core.OutputStreamAppender;
import ch.qos.logback.core.spi.ContextAwareBase;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import org.slf4j.LoggerFactory;

/** Sets up Logback in code, so that the library jar imposes no configuration on its users. */
public final class Logging {
  private static final String OURS = "dev.mislab";

  /**
   * For a program that uses the Java API from the runnable jar and has no Logback configuration:
   * mislab's warnings go to standard error. Logback's default is every library's debug log on
   * standard output.
   */
  public static final class Fallback extends ContextAwareBase implements Configurator {
    @Override
    public ExecutionStatus configure(LoggerContext context) {
      DefaultJoranConfigurator usersFile = new DefaultJoranConfigurator();
      usersFile.setContext(context);
      if (usersFile.configure(context) != ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY) {
        context.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(Level.OFF);
        context.getLogger(OURS).setLevel(Level.WARN);
        logToStandardError(context);
      }
      return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
    }
  }

  private Logging() {}

  static void configure(boolean verbose) {
    if (LoggerFactory.getILoggerFactory() instanceof LoggerContext context) {
      context.reset();
      Logger root = context.getLogger(Logger.ROOT_LOGGER_NAME);
      root.setLevel(Level.WARN);
      context.getLogger(OURS).setLevel(verbose ? Level.DEBUG : Level.INFO);
      if (verbose) {
        logToStandardError(context);
      }
    }
  }

  private static void logToStandardError(LoggerContext context) {
    ConsoleAppender<ILoggingEvent> console = new ConsoleAppender<>();
    console.setTarget("System.err");
    context.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(start(context, console));
  }

  /** Returns what closes the file. */
  public static Runnable appendTo(Path file) {
    if (!(LoggerFactory.getILoggerFactory() instanceof LoggerContext context)) {
      return () -> {};
    }
    FileAppender<ILoggingEvent> appender = new FileAppender<>();
    appender.setFile(file.toString());
    context.getLogger(OURS).addAppender(start(context, appender));
    return () -> {
      context.getLogger(OURS).detachAppender(appender);
      appender.stop();
    };
  }

  private static OutputStreamAppender<ILoggingEvent> start(
      LoggerContext context, OutputStreamAppender<ILoggingEvent> appender) {
    PatternLayoutEncoder encoder = new PatternLayoutEncoder();
    encoder.setContext(context);
    encoder.setCharset(StandardCharsets.UTF_8);
    encoder.setPattern("%d{\"yyyy-MM-dd'T'HH:mm:ss.SSSX\", UTC} %-5level %logger{0} %msg%n");
    encoder.start();
    appender.setContext(context);
    appender.setEncoder(encoder);
    appender.start();
    return appender;
  }
}
