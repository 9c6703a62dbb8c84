package dev.mislab.device.link;

import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.Stage;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A stage on a line link. After a failure that repeating cannot cure, its position is void: every
 * call but {@link #stop} fails in the same way until it is connected again.
 */
public abstract class LinkedStage<S extends StageSession> implements Stage {
  /** The outcome of a handshake. */
  protected record Connection<S>(S session, DeviceDescription description) {
    public Connection {}
  }

  private final StageSettings settings;
  private @Nullable LineLink link;
  private @Nullable S session;
  private @Nullable DeviceException voided;
  private boolean connectedBefore;

  protected LinkedStage(StageSettings settings) {
    this.settings = settings;
  }

  protected abstract Connection<S> handshake(LineLink link, StageSettings settings);

  @Override
  public final DeviceDescription connect() {
    stopOverOldLink();
    close();
    link = LineLink.open(settings);
    try {
      Connection<S> connection = handshake(link, settings);
      session = connection.session();
      connectedBefore = true;
      return connection.description();
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  @Override
  public final Optional<Travel> travel() {
    return Optional.ofNullable(session).flatMap(StageSession::travel);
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
  public final void stop() {
    try {
      if (session != null) {
        session.stop();
      }
    } catch (DeviceException e) {
      throw remembered(e);
    }
  }

  @Override
  public final void close() {
    if (link != null) {
      link.close();
    }
    link = null;
    session = null;
    voided = null;
  }

  protected final <T> T call(Function<S, T> action) {
    if (session == null) {
      throw new DeviceException(Recovery.RECONNECT, "the stage is not connected.");
    }
    if (voided != null) {
      throw voided;
    }
    try {
      return action.apply(session);
    } catch (DeviceException e) {
      throw remembered(e);
    }
  }

  /**
   * The failure for a controller that was not found. One that has answered before is at the right
   * address and may only be starting, so it is worth another attempt.
   */
  protected final DeviceException notFound(DeviceException failure) {
    return connectedBefore
        ? new DeviceException(Recovery.RECONNECT, String.valueOf(failure.getMessage()), failure)
        : failure;
  }

  /** The port may not open again, and then this is the last chance to stop a move. */
  private void stopOverOldLink() {
    try {
      stop();
    } catch (DeviceException e) {
      LoggerFactory.getLogger(LinkedStage.class).debug("the old link took no stop", e);
    }
  }

  private DeviceException remembered(DeviceException failure) {
    if (voided == null && failure.recovery() != Recovery.RETRY) {
      voided = failure;
    }
    return failure;
  }
}
