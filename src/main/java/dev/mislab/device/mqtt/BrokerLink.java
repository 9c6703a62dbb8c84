package dev.mislab.device.mqtt;

import dev.mislab.base.Deadline;
import dev.mislab.base.Secret;
import dev.mislab.base.StoppedException;
import dev.mislab.device.DeviceException;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.eclipse.paho.client.mqttv3.IMqttDeliveryToken;
import org.eclipse.paho.client.mqttv3.IMqttToken;
import org.eclipse.paho.client.mqttv3.MqttAsyncClient;
import org.eclipse.paho.client.mqttv3.MqttCallback;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.MqttMessage;
import org.eclipse.paho.client.mqttv3.internal.NetworkModule;
import org.eclipse.paho.client.mqttv3.internal.TCPNetworkModule;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One connection to a broker. It never reconnects, and its waits end when interrupted. */
public final class BrokerLink implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(BrokerLink.class);
  private static final int QOS = 1;
  private static final int REFUSED_SUBSCRIPTION = 0x80;
  private static final int KEEP_ALIVE_S = 10;

  /** Paho's default of 10 is reached even by one message at a time, as it counts down late. */
  private static final int MAX_IN_FLIGHT = 60_000;

  /** A TLS handshake in a cold JVM takes far longer than a surface does to answer. */
  private static final Duration LEAST_BROKER_TIMEOUT = Duration.ofSeconds(5);

  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(1);
  private static final Duration POLL = Duration.ofMillis(1);

  private final SurfaceSettings settings;
  private final Socket socket;
  private final MqttAsyncClient client;
  private final Duration brokerTimeout;
  private volatile @Nullable Thread connectingThread;

  private BrokerLink(SurfaceSettings settings, String clientId) throws IOException, MqttException {
    this.settings = settings;
    socket = BrokerSockets.create(settings);
    client =
        new MqttAsyncClient(settings.broker(), clientId, new MemoryPersistence()) {
          @Override
          protected NetworkModule[] createNetworkModules(
              String address, MqttConnectOptions options) {
            return new NetworkModule[] {new OwnSocket()};
          }
        };
    brokerTimeout = Collections.max(List.of(settings.timeout(), LEAST_BROKER_TIMEOUT));
  }

  /** Connects. The broker publishes {@code will} if the link ends other than by {@link #close}. */
  public static BrokerLink open(SurfaceSettings settings, String clientId, Message will) {
    try {
      return open(settings, clientId, will, QOS);
    } catch (DeviceException e) {
      throw BrokerFailures.afterTrials(settings, will, e);
    }
  }

  /**
   * Whether the broker takes a client with such a will. The will is empty, and is not published.
   */
  static boolean accepts(SurfaceSettings settings, int willQos, boolean retained) {
    String clientId = "mislab-trial-" + UUID.randomUUID().toString().substring(0, 8);
    Message will = new Message(settings.topics().presence(), new byte[0], retained);
    try {
      open(settings, clientId, will, willQos).close();
      return true;
    } catch (DeviceException e) {
      LOG.debug("a trial connection failed: {}", e.getMessage());
      return false;
    }
  }

  private static BrokerLink open(
      SurfaceSettings settings, String clientId, Message will, int willQos) {
    BrokerLink link;
    try {
      link = new BrokerLink(settings, clientId);
    } catch (IOException | MqttException e) {
      throw BrokerFailures.explain(settings, e);
    }
    try {
      link.await(link.brokerTimeout, () -> link.client.connect(link.options(will, willQos)));
      link.connectingThread = null;
      return link;
    } catch (RuntimeException e) {
      link.drop();
      throw e;
    }
  }

  /** Subscribes. Both callbacks run on the link's own thread, and must not close the link. */
  public void listen(Consumer<Message> onMessage, Runnable onLost, String... topics) {
    client.setCallback(new Callbacks(onMessage, onLost));
    subscribe(topics);
  }

  /** Adds topics to those that {@link #listen} was given. */
  void subscribe(String... topics) {
    int[] qos = new int[topics.length];
    Arrays.fill(qos, QOS);
    int[] granted = await(brokerTimeout, () -> client.subscribe(topics, qos)).getGrantedQos();
    if (Arrays.stream(granted).anyMatch(code -> code == REFUSED_SUBSCRIPTION)) {
      throw DeviceException.fatal(
          "the MQTT broker %s refused a subscription; let this user read and write mislab/%s/#",
          settings.broker(), settings.device());
    }
  }

  /** Sends without waiting, and returns false if the connection is gone. */
  public boolean send(Message message) {
    try {
      publish(message);
      return true;
    } catch (MqttException e) {
      LOG.debug("could not publish to {}", message.topic(), e);
      return false;
    }
  }

  /** Sends, and waits until the broker has the message. */
  public void deliver(Message message) {
    await(brokerTimeout, () -> publish(message));
  }

  /** Sends a last message if it can, and disconnects. */
  public void closeWith(Message last) {
    quietly(() -> publish(last));
    close();
  }

  @Override
  public void close() {
    quietly(() -> client.disconnect(0));
    drop();
  }

  /** Cuts the connection as a crash would, so that the broker publishes the will. */
  void drop() {
    try {
      socket.close();
      client.close(true);
    } catch (IOException | MqttException e) {
      LOG.debug("closing the link to the broker", e);
    }
  }

  /**
   * Paho's connecting thread sleeps 100 ms after starting each of three others, and takes an
   * interrupt as a cue to look again. Waking it makes a connection 300 ms quicker.
   */
  private void wakeConnectingThread() {
    Thread connecting = connectingThread;
    if (connecting != null && connecting.getState() == Thread.State.TIMED_WAITING) {
      connecting.interrupt();
    }
  }

  private IMqttToken publish(Message message) throws MqttException {
    return client.publish(message.topic(), message.payload(), QOS, message.retained());
  }

  private MqttConnectOptions options(Message will, int willQos) {
    MqttConnectOptions options = new MqttConnectOptions();
    options.setMqttVersion(MqttConnectOptions.MQTT_VERSION_3_1_1);

    options.setKeepAliveInterval(KEEP_ALIVE_S);
    options.setMaxInflight(MAX_IN_FLIGHT);
    options.setWill(will.topic(), will.payload(), willQos, will.retained());
    if (settings.username().isPresent()) {
      options.setUserName(settings.username().get());
      Secret.find(settings.passwordFile(), SurfaceSettings.PASSWORD_VARIABLE)
          .ifPresent(password -> options.setPassword(password.reveal().toCharArray()));
    }
    return options;
  }

  /** Paho's own waits swallow interrupts. */
  private IMqttToken await(Duration timeout, Action action) {
    try {
      Deadline deadline = Deadline.after(timeout);
      IMqttToken token = action.start();
      while (!token.isComplete() && token.getException() == null) {
        if (deadline.passed()) {
          throw new TimeoutException();
        }
        wakeConnectingThread();
        Deadline.after(POLL).await();
      }
      if (token.getException() != null) {
        throw token.getException();
      }
      return token;
    } catch (MqttException | TimeoutException e) {
      throw BrokerFailures.explain(settings, e);
    }
  }

  private void quietly(Action step) {
    try {
      await(CLOSE_TIMEOUT, step);
    } catch (StoppedException e) {
      Thread.currentThread().interrupt();
    } catch (DeviceException e) {
      LOG.debug("the broker was gone before the link closed: {}", e.getMessage());
    }
  }

  /** Gives Paho this link's socket, which has TCP_NODELAY and can be cut from outside. */
  private final class OwnSocket extends TCPNetworkModule {
    OwnSocket() {
      super(null, "", 0, client.getClientId());
      socket = BrokerLink.this.socket;
    }

    @Override
    public void start() throws IOException {
      connectingThread = Thread.currentThread();
      BrokerSockets.connect(socket, settings, (int) brokerTimeout.toMillis());
      // Paho's reader looks up from a silent socket to see whether it should end.
      socket.setSoTimeout((int) CLOSE_TIMEOUT.toMillis());
    }
  }

  private interface Action {
    IMqttToken start() throws MqttException;
  }

  private record Callbacks(Consumer<Message> onMessage, Runnable onLost) implements MqttCallback {
    @Override
    public void messageArrived(String topic, MqttMessage message) {
      onMessage.accept(new Message(topic, message.getPayload(), message.isRetained()));
    }

    @Override
    public void connectionLost(Throwable cause) {
      LOG.debug("lost the broker: {}", cause.toString());
      onLost.run();
    }

    @Override
    public void deliveryComplete(IMqttDeliveryToken token) {
      // The broker's receipt says nothing about the surface.
    }
  }
}
