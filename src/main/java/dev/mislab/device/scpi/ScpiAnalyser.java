package dev.mislab.device.scpi;

import dev.mislab.base.Quietly;
import dev.mislab.base.StoppedException;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.GainReader;
import dev.mislab.device.Gains;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** A network analyser. From connecting to closing, it sweeps only when it is read. */
public final class ScpiAnalyser implements GainReader {
  private final AnalyserSettings settings;
  private @Nullable ScpiLink link;
  private @Nullable AnalyserSession session;

  /** By identity, so that one instrument's settings are never put back on another. */
  private final Map<String, Map<String, String>> found = new HashMap<>();

  public ScpiAnalyser(AnalyserSettings settings) {
    this.settings = settings;
  }

  @Override
  public DeviceDescription connect() {
    try {
      return reopen().start();
    } catch (DeviceException e) {
      Quietly.close(link);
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
      if (session != null && !found.values().stream().allMatch(Map::isEmpty)) {
        try {
          session.end();
        } catch (DeviceException linkHasFailed) {
          reopen().end();
        }
      }
    } catch (DeviceException | StoppedException e) {
      LoggerFactory.getLogger(ScpiAnalyser.class)
          .warn("The analyser may still wait for a trigger, since {}", e.getMessage());
    } finally {
      found.clear();
      Quietly.close(link);
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private AnalyserSession reopen() {
    Quietly.close(link);
    link = new ScpiLink(settings, session == null ? Duration.ZERO : session.sweepWait());
    Map<String, String> own = found.computeIfAbsent(link.identity(), id -> new LinkedHashMap<>());
    session = new AnalyserSession(settings, link, own);
    return session;
  }
}
