package dev.mislab.device.scpi;

import dev.mislab.base.StoppedException;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.GainReader;
import dev.mislab.device.Gains;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** A network analyser. From connecting to closing, it sweeps only when it is read. */
public final class ScpiAnalyser implements GainReader {
  private final AnalyserSettings settings;
  private Panel panel = new Panel();
  private ScpiLink link;
  private String identity = "";
  private @Nullable AnalyserSession session;

  public ScpiAnalyser(AnalyserSettings settings) {
    this.settings = settings;
    link = new ScpiLink(settings);
  }

  @Override
  public DeviceDescription connect() {
    reopen();
    try {
      session = new AnalyserSession(settings, link, panel, identity);
      return session.start();
    } catch (DeviceException e) {
      link.close();
      if (e.recovery() == Recovery.NONE) {
        close();
      }
      throw e;
    }
  }

  @Override
  public Gains read() {
    return Objects.requireNonNull(session, "connect comes first").read();
  }

  /** Puts the instrument back as it was found, over a new connection if the old one has failed. */
  @Override
  public void close() {
    boolean interrupted = Thread.interrupted();
    try {
      try {
        restore();
      } catch (DeviceException linkHasFailed) {
        reopen();
        restore();
      }
    } catch (DeviceException | StoppedException e) {
      LoggerFactory.getLogger(ScpiAnalyser.class)
          .warn("The analyser may still wait for a trigger, since {}", e.getMessage());
      panel = new Panel();
    } finally {
      link.close();
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private void restore() {
    if (!panel.isUntouched()) {
      new AnalyserSession(settings, link, panel, identity).end();
    }
  }

  private void reopen() {
    link.close();
    link = new ScpiLink(settings);
    String now = link.open(session == null ? Duration.ZERO : session.sweepWait());
    if (now.contains("Not connected")) {
      link.close();
      throw link.failure(
          Recovery.RECONNECT, "has no device. Plug it in, and connect to it in LibreVNA-GUI");
    }
    if (!now.equals(identity)) {
      // One instrument's settings must not be put back on another.
      panel = new Panel();
      identity = now;
    }
  }
}
