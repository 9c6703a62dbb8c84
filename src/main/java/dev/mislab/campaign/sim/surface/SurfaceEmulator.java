package dev.mislab.campaign.sim.surface;

import dev.mislab.base.Json;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.device.DeviceException;
import dev.mislab.device.mqtt.BrokerLink;
import dev.mislab.device.mqtt.Commands;
import dev.mislab.device.mqtt.Message;
import dev.mislab.device.mqtt.SurfaceSettings;
import dev.mislab.device.mqtt.Topics;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An emulated MS1 on an MQTT broker. Like real firmware, it reconnects by itself. */
public final class SurfaceEmulator implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(SurfaceEmulator.class);
  private static final long RECONNECT_PAUSE_MS = 50;

  private final SurfaceSettings settings;
  private final Topics topics;
  private final Board board;
  private final @Nullable EmbeddedBroker broker;

  /** A link cannot be replaced from its own thread. */
  private final ScheduledThreadPoolExecutor reconnector =
      new ScheduledThreadPoolExecutor(
          1, task -> new Thread(task, "surface-emulator"), new ThreadPoolExecutor.DiscardPolicy());

  private @Nullable BrokerLink link;
  private boolean closed;

  private SurfaceEmulator(
      SurfaceSettings settings, Hardware hardware, @Nullable EmbeddedBroker broker) {
    this.settings = settings;
    this.broker = broker;
    topics = settings.topics();
    board = new Board(hardware);
  }

  /** Starts a surface on a broker of its own, which asks for no password. */
  public static SurfaceEmulator start(
      SurfaceSettings settings, Hardware hardware, InetSocketAddress bind) {
    EmbeddedBroker broker = new EmbeddedBroker(bind);
    SurfaceSettings own =
        new SurfaceSettings(
            broker.address(),
            settings.device(),
            Optional.empty(),
            Optional.empty(),
            Optional.empty(),
            settings.timeout());
    return new SurfaceEmulator(own, hardware, broker).begin(hardware.faults);
  }

  /** Starts a surface on the broker that the settings name, with their user, password and CA. */
  public static SurfaceEmulator attach(SurfaceSettings settings, Hardware hardware) {
    return new SurfaceEmulator(settings, hardware, null).begin(hardware.faults);
  }

  /** The value for {@code [surface] broker}. */
  public String address() {
    return settings.broker();
  }

  @Override
  public synchronized void close() {
    closed = true;
    reconnector.shutdownNow();
    if (link != null) {
      link.closeWith(status(false));
      link = null;
    }
    if (broker != null) {
      broker.close();
    }
  }

  private synchronized SurfaceEmulator begin(FaultSchedule faults) {
    try {
      BrokerLink opened = connect();
      if (faults.strikes(SurfaceFault.SURFACE_STALE_RETAINED)) {
        Message claim = Message.of(topics.command(), new Commands("dead").claim(1, "")).retain();
        board.receive(claim, ack -> opened.deliver(Message.of(topics.ack(), ack).retain()));
        opened.deliver(claim);
      }
      return this;
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  private BrokerLink connect() {
    BrokerLink opened = BrokerLink.open(settings, topics.clientId(), status(false));
    link = opened;
    opened.listen(
        message -> receive(opened, message),
        () -> replace(opened, false, RECONNECT_PAUSE_MS),
        topics.command());
    opened.deliver(Message.of(topics.description(), board.description()).retain());
    opened.deliver(status(true));
    return opened;
  }

  private void receive(BrokerLink from, Message command) {
    Set<SurfaceFault> struck =
        board.receive(command, ack -> from.send(Message.of(topics.ack(), ack)));
    if (struck.contains(SurfaceFault.BROKER_RESTART)) {
      replace(from, true, 0);
    } else if (struck.contains(SurfaceFault.SURFACE_REBOOT)) {
      replace(from, false, 0);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The task deals with its own failures.
  private void replace(@Nullable BrokerLink old, boolean restartBroker, long delayMs) {
    reconnector.schedule(() -> reconnect(old, restartBroker), delayMs, TimeUnit.MILLISECONDS);
  }

  private synchronized void reconnect(@Nullable BrokerLink old, boolean restartBroker) {
    if (closed || link != old) {
      return;
    }
    try {
      if (restartBroker && broker != null) {
        broker.restart();
      }
      if (old != null) {
        old.closeWith(status(false));
      }
      link = null;
      connect();
    } catch (DeviceException e) {
      LOG.debug("the emulated surface will try again: {}", e.getMessage());
      replace(link, false, RECONNECT_PAUSE_MS);
    } catch (RuntimeException e) {
      LOG.warn("the emulated surface will try again: {}", e.getMessage());
      replace(link, restartBroker, 20 * RECONNECT_PAUSE_MS);
    }
  }

  private Message status(boolean online) {
    return Message.of(topics.status(), Json.object().put("online", online)).retain();
  }
}
