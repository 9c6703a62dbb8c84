package dev.mislab.cli;

import dev.mislab.base.Daemons;
import dev.mislab.base.ShutdownGuard;
import dev.mislab.base.StoppedException;
import dev.mislab.cli.console.Failures;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntSupplier;

/**
 * Turns SIGINT, SIGTERM and SIGHUP into an interrupt, so that every exit takes the same clean-up
 * path.
 */
final class Signals {
  private Signals() {}

  static void runThenExit(IntSupplier program) {
    CompletableFuture<Integer> exitCode = new CompletableFuture<>();
    CtrlC ctrlC = new CtrlC();
    try (ShutdownGuard guard = ShutdownGuard.open()) {
      Runtime.getRuntime().addShutdownHook(new Thread(() -> finish(ctrlC, exitCode), "signal"));
      if (System.getenv("MISLAB_UNTIL_EOF") != null) {
        // The Python package stops a command so. Windows has no signal that allows a clean-up.
        Daemons.atEndOfInput(() -> System.exit(Failures.INTERRUPTED));
      }
      exitCode.complete(program.getAsInt());
    } catch (StoppedException signalled) {
      exitCode.complete(Failures.INTERRUPTED);
    } finally {
      exitCode.complete(Failures.OTHER);
    }
    System.exit(exitCode.join());
  }

  private static void finish(CtrlC ctrlC, CompletableFuture<Integer> exitCode) {
    boolean signalled = !exitCode.isDone();
    ShutdownGuard.interruptAndAwait();
    ctrlC.dieIfPressed();
    if (signalled) {
      Runtime.getRuntime().halt(exitCode.getNow(Failures.INTERRUPTED));
    }
  }
}
