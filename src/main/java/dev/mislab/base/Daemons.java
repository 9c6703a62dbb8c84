package dev.mislab.base;

import java.io.IOException;
import java.io.OutputStream;
import org.slf4j.LoggerFactory;

/** Threads that do not keep the program from ending. */
public final class Daemons {
  private Daemons() {}

  /** A thread that is not yet started. */
  public static Thread thread(String name, Runnable task) {
    Thread thread = new Thread(task, name);
    thread.setDaemon(true);
    return thread;
  }

  /** Runs a task once standard input closes, as it does when the script that started this ends. */
  public static void atEndOfInput(Runnable task) {
    Runnable watch =
        () -> {
          try {
            System.in.transferTo(OutputStream.nullOutputStream());
          } catch (IOException e) {
            LoggerFactory.getLogger(Daemons.class).debug("Standard input broke", e);
          }
          task.run();
        };
    thread("standard-input", watch).start();
  }
}
