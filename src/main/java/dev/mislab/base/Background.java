package dev.mislab.base;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;

/** One task on a thread of its own. Its failure is thrown at whoever waits for it. */
public final class Background<T> implements AutoCloseable {
  private final FutureTask<T> task;

  private Background(Callable<T> work) {
    task = new FutureTask<>(work);
  }

  public static <T> Background<T> start(String name, Callable<T> work) {
    Background<T> background = new Background<>(work);
    Daemons.thread(name, background.task).start();
    return background;
  }

  /** The result. An interrupt ends the wait with a {@link StoppedException}. */
  public T await() {
    return await(task);
  }

  /** The same for any task. */
  public static <T> T await(Future<T> task) {
    try {
      return task.get();
    } catch (InterruptedException e) {
      throw new StoppedException(e);
    } catch (ExecutionException e) {
      throw unchecked(e);
    }
  }

  /** The result of a task that must not be left half done. An interrupt stays pending. */
  public T awaitThroughInterrupts() {
    boolean interrupted = false;
    try {
      while (true) {
        try {
          return task.get();
        } catch (InterruptedException e) {
          interrupted = true;
        } catch (ExecutionException e) {
          throw unchecked(e);
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** Interrupts the task if it is still running. */
  @Override
  public void close() {
    task.cancel(true);
  }

  private static RuntimeException unchecked(ExecutionException failure) {
    if (failure.getCause() instanceof Error error) {
      throw error;
    }
    if (failure.getCause() instanceof IOException io) {
      return new UncheckedIOException(io);
    }
    return failure.getCause() instanceof RuntimeException plain
        ? plain
        : new IllegalStateException(failure);
  }
}
