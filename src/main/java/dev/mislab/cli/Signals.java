package dev.mislab.cli;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.IntSupplier;

/** Turns Ctrl-C and SIGTERM into an interrupt, so that every exit takes the same clean-up path. */
final class Signals {
  private static final long CLEAN_UP_SECONDS = 30;

  private Signals() {}

  static void runThenExit(IntSupplier program) {
    Thread worker = Thread.currentThread();
    CompletableFuture<Integer> exitCode = new CompletableFuture<>();
    Runtime.getRuntime().addShutdownHook(new Thread(() -> finish(worker, exitCode), "signal"));
    int code = Failures.OTHER;
    try {
      code = program.getAsInt();
    } finally {
      exitCode.complete(code);
    }
    System.exit(code);
  }

  private static void finish(Thread worker, CompletableFuture<Integer> exitCode) {
    if (exitCode.isDone()) {
      return;
    }
    worker.interrupt();
    int code =
        exitCode.completeOnTimeout(Failures.INTERRUPTED, CLEAN_UP_SECONDS, TimeUnit.SECONDS).join();
    Runtime.getRuntime().halt(code);
  }
}
