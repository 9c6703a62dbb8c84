package dev.mislab.device.link;

import com.fazecast.jSerialComm.SerialPort;
import com.sun.jna.Function;
import com.sun.jna.Memory;
import com.sun.jna.NativeLibrary;
import dev.mislab.base.ShutdownGuard;
import java.io.File;
import org.slf4j.LoggerFactory;

/** Loads jSerialComm in such a way that a signal still stops a moving stage. */
final class SerialLibrary {
  private static final int SIGHUP = 1;

  /** More than any system's {@code struct sigaction}, which is only copied out and back. */
  private static final int SIGACTION_BYTES = 1024;

  private static boolean loaded;

  private SerialLibrary() {}

  /** Throws a {@link LinkageError} if the library's native part cannot be loaded. */
  static synchronized void load() {
    if (loaded) {
      return;
    }
    Runnable restoreHangUp = File.separatorChar == '/' ? saveHangUpHandler() : () -> {};
    try {
      // The library's shutdown hook closes every port, but first waits for the hooks given to it.
      SerialPort.addShutdownHook(ShutdownGuard.newHook());
    } finally {
      restoreHangUp.run();
    }
    loaded = true;
  }

  /**
   * As it loads, jSerialComm makes the process ignore SIGHUP, and Java cannot handle an ignored
   * signal again. A campaign would outlive its terminal and go on moving the stage.
   *
   * @return what puts the present handler back; under {@code nohup}, that is to ignore the signal
   */
  private static Runnable saveHangUpHandler() {
    try {
      Function sigaction = NativeLibrary.getProcess().getFunction("sigaction");
      Memory handler = new Memory(SIGACTION_BYTES);
      if (sigaction.invokeInt(new Object[] {SIGHUP, null, handler}) == 0) {
        return () -> sigaction.invokeInt(new Object[] {SIGHUP, handler, null});
      }
    } catch (LinkageError e) {
      LoggerFactory.getLogger(SerialLibrary.class).debug("sigaction cannot be called", e);
    }
    LoggerFactory.getLogger(SerialLibrary.class)
        .warn("SIGHUP will be ignored on this system; stop the campaign with Ctrl-C or SIGTERM");
    return () -> {};
  }
}
