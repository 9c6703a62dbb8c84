package dev.mislab.cli.console;

import dev.mislab.base.Deadline;
import dev.mislab.base.Progress;
import dev.mislab.base.Text;
import java.io.Console;
import java.io.File;
import java.io.PrintWriter;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** A bar with the time left on a terminal, and a plain line now and then anywhere else. */
public final class ProgressDisplay implements Progress, AutoCloseable {
  private static final Duration LINE_INTERVAL = Duration.ofSeconds(5);
  private static final int BAR_COLUMNS = 79;
  private static final String WIPE = "\r" + " ".repeat(BAR_COLUMNS) + "\r";

  private final String task;
  private final PrintWriter err;

  /** Present for a fit: how long after its first pass nothing is shown. */
  private final Optional<Duration> quietStart;

  private final boolean terminal = isTerminal();
  private Deadline nextLine = Deadline.after(Duration.ZERO);
  private long firstDone = -1;
  private long lastDone = -1;
  private long startNanos;
  private @Nullable ProgressBar bar;

  /** For the passes of a fit, whose number is a guess. Nothing shows unless the fit takes long. */
  static ProgressDisplay ofFit(PrintWriter err, Duration quiet) {
    return new ProgressDisplay("Fitting", err, Optional.of(quiet));
  }

  ProgressDisplay(String task, PrintWriter err, Optional<Duration> quietStart) {
    this.quietStart = quietStart;
    this.task = task;
    this.err = err;
  }

  @Override
  public synchronized void update(long done, long total) {
    if (firstDone < 0) {
      firstDone = done;
      startNanos = System.nanoTime();
    }
    if (quietStart.isPresent() && System.nanoTime() - startNanos < quietStart.get().toNanos()) {
      return;
    }
    if (terminal) {
      if (bar == null) {
        bar = newBar(done, total);
      }
      bar.maxHint(total).stepTo(done);
    } else if (done != lastDone && (nextLine.passed() || done == total)) {
      nextLine = Deadline.after(LINE_INTERVAL);
      err.println(
          quietStart.isPresent()
              ? Text.format("%s: pass %d of roughly %d", task, done, total)
              : Text.format("%s: %d of %d%s", task, done, total, timeLeft(done, total)));
    }
    lastDone = done;
  }

  @Override
  public synchronized void close() {
    if (bar != null) {
      bar.close();
      bar = null;
      // A fit ends short of its guessed total, so its bar is wiped.
      err.print(quietStart.isPresent() ? WIPE : System.lineSeparator());
      err.flush();
    }
  }

  /** A listener that ends this bar before it starts the next, since the two share a line. */
  public Progress followedBy(ProgressDisplay next) {
    return (done, total) -> {
      close();
      next.update(done, total);
    };
  }

  /** Prints a line without spoiling the bar. */
  public synchronized void say(String line) {
    err.println(bar == null ? line : WIPE + line);
  }

  private String timeLeft(long done, long total) {
    if (done <= firstDone || done >= total) {
      return "";
    }
    double seconds = (System.nanoTime() - startNanos) / 1e9 * (total - done) / (done - firstDone);
    return Text.format(", %.0f s left", seconds);
  }

  private ProgressBar newBar(long done, long total) {
    ProgressBarBuilder builder = new ProgressBarBuilder();
    return (quietStart.isPresent() ? builder.hideEta() : builder)
        .setTaskName(task)
        .setInitialMax(total)
        .startsFrom(done, Duration.ZERO)
        .setStyle(ProgressBarStyle.ASCII)
        .setUpdateIntervalMillis(200)
        .setConsumer(new DelegatingProgressBarConsumer(this::redraw, BAR_COLUMNS))
        .build();
  }

  private void redraw(String line) {
    err.print("\r" + line);
    err.flush();
  }

  /**
   * Java cannot ask about standard error alone, so the launcher tells it. A batch file cannot ask
   * either, and says "console" to let standard input and output decide.
   */
  private static boolean isTerminal() {
    String told = System.getProperty("mislab.terminal", "false");
    return told.equals("console") ? hasConsole() : Boolean.parseBoolean(told);
  }

  /** A Windows console shows its own code page. Whatever a program reads is UTF-8. */
  public static Charset outputCharset() {
    return File.separatorChar == '\\' && hasConsole()
        ? Objects.requireNonNull(System.console()).charset()
        : StandardCharsets.UTF_8;
  }

  @SuppressWarnings("SystemConsoleNull") // It can be null on Java 17.
  private static boolean hasConsole() {
    Console console = System.console();
    try {
      // Java 22 to 24 have a console even when the streams are redirected.
      return console != null && (boolean) Console.class.getMethod("isTerminal").invoke(console);
    } catch (ReflectiveOperationException beforeJava22) {
      return true;
    }
  }
}
