package dev.mislab.cli;

import dev.mislab.base.Deadline;
import dev.mislab.cli.console.Failures;
import java.io.File;
import java.io.IOException;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.time.Duration;
import org.slf4j.LoggerFactory;

/**
 * Lets the process die of SIGINT once it has cleaned up. A shell ends its loop or script only then:
 * it takes a plain exit, even with code 130, to mean that the program dealt with Ctrl-C.
 *
 * <p>The JDK's only way to catch a signal is {@code sun.misc.Signal}. It is reached by reflection,
 * because the compiler's warning about it cannot be suppressed.
 */
final class CtrlC {
  private static final String HANDLER = "sun.misc.SignalHandler";
  private static final Duration DELIVERY = Duration.ofSeconds(1);

  private volatile boolean pressed;

  /** Notes SIGINT from here on. It still begins the JVM's shutdown. */
  CtrlC() {
    if (File.separatorChar == '/') {
      try {
        handleWith(handler(this::press));
      } catch (ReflectiveOperationException e) {
        LoggerFactory.getLogger(CtrlC.class).debug("This JVM does not hand SIGINT over", e);
      }
    }
  }

  /** Returns if there was no SIGINT, or if it cannot kill, as with a container's first process. */
  void dieIfPressed() {
    if (!pressed) {
      return;
    }
    try {
      handleWith(Class.forName(HANDLER).getField("SIG_DFL").get(null));
      // Java refuses to raise a signal for which it has no handler of its own.
      new ProcessBuilder("/bin/sh", "-c", "kill -INT " + ProcessHandle.current().pid()).start();
      Deadline.after(DELIVERY).await();
    } catch (ReflectiveOperationException | IOException e) {
      LoggerFactory.getLogger(CtrlC.class).debug("SIGINT could not be raised again", e);
    }
  }

  private void press() {
    pressed = true;
    System.exit(Failures.INTERRUPTED);
  }

  private static Object handler(Runnable action) throws ReflectiveOperationException {
    var run =
        MethodHandles.publicLookup()
            .findVirtual(Runnable.class, "run", MethodType.methodType(void.class));
    return MethodHandleProxies.asInterfaceInstance(
        Class.forName(HANDLER), MethodHandles.dropArguments(run.bindTo(action), 0, Object.class));
  }

  private static void handleWith(Object handler) throws ReflectiveOperationException {
    Class<?> signal = Class.forName("sun.misc.Signal");
    signal
        .getMethod("handle", signal, Class.forName(HANDLER))
        .invoke(null, signal.getConstructor(String.class).newInstance("INT"), handler);
  }
}
