package dev.mislab.base;

/** Threads that do not keep the program from ending. */
public final class Daemons {
  private Daemons() {}

  /** A thread that is not yet started. */
  public static Thread thread(String name, Runnable task) {
    Thread thread = new Thread(task, name);
    thread.setDaemon(true);
    return thread;
  }
}
