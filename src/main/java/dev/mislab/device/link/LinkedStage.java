package dev.mislab.device.link;

import static dev.mislab.device.DeviceException.fatal;
import static dev.mislab.device.DeviceException.reconnect;

import dev.mislab.base.Deadline;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.LinkCheck;
import dev.mislab.device.Stage;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A stage on a line link. After a failure that repeating cannot cure, its position is void: every
 * call but {@link #stop} fails in the same way until it is connected again.
 */
public abstract class LinkedStage<S extends StageSession> implements Stage, LinkCheck {
  private static final Logger LOG = LoggerFactory.getLogger(LinkedStage.class);
  private static final Duration BETWEEN_OPENINGS = Duration.ofMillis(100);

  private final StageSettings settings;
  private final Function<LineLink, S> handshake;

  /** It outlives a reconnection that fails, because its move may still have to be stopped. */
  private @Nullable S linked;

  private @Nullable DeviceException voided;

  protected LinkedStage(StageSettings settings, Function<LineLink, S> handshake) {
    this.settings = settings;
    this.handshake = handshake;
  }

  @Override
  public final DeviceDescription connect() {
    if (linked != null) {
      stopOverOldLink(linked);
      linked.link.close();
    }
    voided = reconnect("the stage is not connected.");
    LineLink link = new LineLink(settings, linked != null);
    try {
      linked = handshake.apply(link);
      voided = null;
      return linked.description;
    } catch (RuntimeException e) {
      link.close();
      throw e;
    }
  }

  @Override
  public final Optional<Travel> travel() {
    return Optional.ofNullable(linked).flatMap(known -> known.travel);
  }

  @Override
  public final void home() {
    call(StageSession::home);
  }

  @Override
  public final StagePoint moveTo(StagePoint target) {
    return call(connected -> connected.moveTo(target));
  }

  @Override
  public final StagePoint position() {
    return call(StageSession::position);
  }

  @Override
  public final void requireAnswer() {
    S known = connected();
    try {
      known.link.reopenIfLost();
      known.isAtRest();
    } catch (DeviceException e) {
      throw remembered(e);
    }
  }

  @Override
  public final void stop() {
    if (linked != null && !stopOverOldLink(linked)) {
      stopAgain(linked);
    }
  }

  @Override
  public final void close() {
    if (linked != null) {
      linked.link.close();
    }
    linked = null;
  }

  /** Twice an upper bound on the time of a move that ramps up, cruises and ramps down. */
  public static Duration moveAllowance(double distanceMm, double speedMmPerS, double accelMmPerS2) {
    double seconds = distanceMm / speedMmPerS + speedMmPerS / accelMmPerS2;
    return Duration.ofMillis((long) Math.ceil(2000 * Math.min(seconds, 86_400)));
  }

  protected final <T> T call(Function<S, T> action) {
    S session = connected();
    if (voided != null) {
      throw voided;
    }
    try {
      return action.apply(session);
    } catch (DeviceException e) {
      throw remembered(e);
    }
  }

  /** A lost link has voided the position already, so a reset by the opening costs nothing more. */
  private void stopAgain(S known) {
    Deadline deadline = Deadline.after(settings.timeout());
    while (true) {
      try {
        known.link.reopenIfLost();
        known.stop();
        return;
      } catch (DeviceException e) {
        remembered(e);
        if (deadline.passed()) {
          throw fatal(
                  "the stage did not confirm the stop. Cut its power if it still moves. The cause: %s",
                  e.getMessage())
              .because(e);
        }
        Deadline.after(BETWEEN_OPENINGS).await();
      }
    }
  }

  /**
   * Whether rest was confirmed. A lost link is not waited for, but it is sent a halt: the port may
   * not open again, and then this is the last chance to stop a move.
   */
  private boolean stopOverOldLink(S known) {
    try {
      if (!known.link.isLost()) {
        known.stop();
        return true;
      }
      known.sendHalt();
    } catch (DeviceException e) {
      LOG.debug("the old link took no stop", remembered(e));
    }
    return false;
  }

  private S connected() {
    if (linked == null) {
      throw reconnect("the stage is not connected.");
    }
    return linked;
  }

  private DeviceException remembered(DeviceException failure) {
    if (voided == null && failure.recovery() != Recovery.RETRY) {
      voided = failure;
    }
    return failure;
  }
}
