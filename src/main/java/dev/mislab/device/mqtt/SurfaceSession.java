package dev.mislab.device.mqtt;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.mislab.base.Daemons;
import dev.mislab.base.Deadline;
import dev.mislab.base.Json;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One controller's conversation with a surface, for as long as one connection lasts. It picks our
 * answers out of all that arrives, and tells other controllers that this one is alive.
 */
public final class SurfaceSession implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(100);

  /** The least wait for our own message, so that a busy broker is not taken to have denied it. */
  private static final Duration ECHO = Duration.ofSeconds(1);

  private final SurfaceSettings settings;
  private final Topics topics;
  private final Commands commands;
  private final BrokerLink link;
  private final Consumer<Message> observer;
  private final ScheduledExecutorService heartbeat =
      Executors.newSingleThreadScheduledExecutor(task -> Daemons.thread("surface-heartbeat", task));
  private int seq;

  // Shared with the link's thread, under this object's lock.
  private JsonNode description = MissingNode.getInstance();
  private JsonNode status = MissingNode.getInstance();
  private JsonNode presence = MissingNode.getInstance();
  private JsonNode awaited = MissingNode.getInstance();
  private @Nullable Ack answer;
  private @Nullable String unreadableAck;
  private boolean lost;
  private boolean heardOwnPresence;
  private boolean heardOwnCommand;
  private String watched = "";
  private int acksToWatched;

  /** Connects. The observer sees each message that arrives, on the link's thread. */
  public SurfaceSession(SurfaceSettings settings, String controller, Consumer<Message> observer) {
    this.settings = settings;
    this.observer = observer;
    topics = settings.topics();
    commands = new Commands(controller);
    link = BrokerLink.open(settings, "mislab-" + controller, release());
    try {
      link.listen(
          this::receive,
          this::lose,
          topics.description(),
          topics.status(),
          topics.ack(),
          topics.presence());
    } catch (RuntimeException e) {
      link.drop();
      throw e;
    }
  }

  public Commands commands() {
    return commands;
  }

  public int nextSeq() {
    return ++seq;
  }

  /** Sends a command, and returns its acknowledgement if that comes in time. */
  public Optional<Ack> ask(JsonNode command) {
    return ask(command, settings.timeout());
  }

  public void send(Message message) {
    if (!link.send(message)) {
      throw brokerLost();
    }
  }

  /** The first answer of a surface that may still be on its way to the broker. */
  public Ack greet() {
    Deadline deadline = Deadline.after(settings.timeout());
    JsonNode query = commands.query(nextSeq());
    do {
      Optional<Ack> ack = ask(query, POLL);
      if (ack.isPresent()) {
        return ack.get();
      }
    } while (!deadline.passed());
    throw new DeviceException(Recovery.RECONNECT, brokerObstacle().orElseGet(this::noReplyMessage));
  }

  /** The description from this boot. A retained one may be left from another device. */
  public Optional<JsonNode> description(String boot) {
    return await(
        settings.timeout(),
        () -> Optional.of(description).filter(body -> body.path("boot").asText().equals(boot)));
  }

  /** Asks once whether another controller is alive, and returns what it says it is. */
  Optional<String> ping(String controller) {
    watch(controller);
    send(Message.of(topics.presence(), Json.object().put("ping", controller)));
    return await(
        POLL,
        () ->
            Optional.of(presence)
                .filter(body -> body.path("alive").asText().equals(controller))
                .map(body -> body.path("who").asText()));
  }

  /**
   * Whether the surface has been answering a holder since it was first pinged. One answer is not
   * enough, as it may be to a dead controller's last command.
   */
  synchronized boolean isCommanding(String holder) {
    return watched.equals(holder) && acksToWatched > 1;
  }

  /** Whether the broker lets this controller both write and read {@code presence}. */
  boolean hasPresence() {
    send(alive());
    return comesBack(() -> heardOwnPresence);
  }

  /**
   * Queries the surface over and over. Without {@code presence}, the acknowledgements show other
   * controllers that this one is alive. No awaited command has seq 0.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // It runs until closed, and sending cannot throw.
  void startHeartbeat() {
    Message query = Message.of(topics.command(), commands.query(0));
    heartbeat.scheduleWithFixedDelay(
        () -> link.send(query), 0, POLL.toMillis(), TimeUnit.MILLISECONDS);
  }

  synchronized boolean isOnline() {
    return status.path("online").asBoolean();
  }

  /** The likeliest reason why the surface does not answer, and the remedy. */
  public synchronized String noReplyMessage() {
    String surface = Text.format("the surface \"%s\" on %s", settings.device(), settings.broker());
    JsonNode version = description.path("version");
    if (version.isInt() && version.asInt() != Description.VERSION) {
      return Text.format(
          "%s speaks version %d of the protocol, and this mislab version %d; update the older one",
          surface, version.asInt(), Description.VERSION);
    }
    if (unreadableAck != null) {
      return Text.format(
          "%s answered %s, which does not fit surface-ack.schema.json; correct its firmware",
          surface, Text.quote(unreadableAck));
    }
    if (!hasSignOfSurface()) {
      return "there is no sign of "
          + surface
          + "; check its power, its device name, and that the broker's access list lets the surface write, and this user read, mislab/"
          + settings.device()
          + "/#";
    }
    if (!isOnline()) {
      return surface + " is offline; check its power and its network";
    }
    return Text.format(
        "%s did not answer within %d ms; check its power, its network and the broker's access list, or raise timeout_ms",
        surface, settings.timeout().toMillis());
  }

  /** Gives the surface up, if this controller holds it, and disconnects. */
  @Override
  public void close() {
    heartbeat.shutdownNow();
    link.closeWith(release());
  }

  /** What the broker does to keep a silent surface from answering, if a trial shows it. */
  private Optional<String> brokerObstacle() {
    if (!isOnline()) {
      return hasSignOfSurface() ? Optional.empty() : BrokerFailures.ofRetaining(settings);
    }
    // A broker acknowledges a message that its access list denies, and then drops it.
    link.subscribe(topics.command());
    send(Message.of(topics.command(), commands.query(0)));
    if (comesBack(() -> heardOwnCommand)) {
      return Optional.empty();
    }
    return Optional.of(
        Text.format(
            "the surface \"%s\" is online but silent, and the MQTT broker %s does not pass on what"
                + " this user publishes to %s; let its access list (acl_file) allow this user to"
                + " read and write mislab/%s/#",
            settings.device(), settings.broker(), topics.command(), settings.device()));
  }

  private boolean comesBack(Supplier<Boolean> heard) {
    Duration timeout = settings.timeout().compareTo(ECHO) > 0 ? settings.timeout() : ECHO;
    return await(timeout, () -> Optional.of(heard.get()).filter(yes -> yes)).isPresent();
  }

  private synchronized boolean hasSignOfSurface() {
    return !description.isMissingNode() || !status.isMissingNode();
  }

  private synchronized void watch(String holder) {
    if (!watched.equals(holder)) {
      watched = holder;
      acksToWatched = 0;
    }
  }

  private Optional<Ack> ask(JsonNode command, Duration timeout) {
    synchronized (this) {
      awaited = command;
      answer = null;
      unreadableAck = null;
    }
    send(Message.of(topics.command(), command));
    return await(timeout, () -> Optional.ofNullable(answer));
  }

  private synchronized <T> Optional<T> await(Duration timeout, Supplier<Optional<T>> look) {
    Deadline deadline = Deadline.after(timeout);
    StoppedException.throwIfInterrupted();
    try {
      while (look.get().isEmpty() && !deadline.passed()) {
        if (lost) {
          throw brokerLost();
        }
        TimeUnit.NANOSECONDS.timedWait(this, deadline.remainingNanos());
      }
      return look.get();
    } catch (InterruptedException e) {
      throw new StoppedException(e);
    }
  }

  private synchronized void receive(Message message) {
    observer.accept(message);
    JsonNode body = message.json();
    if (message.topic().equals(topics.description())) {
      description = body;
    } else if (message.topic().equals(topics.status())) {
      status = body;
    } else if (message.retained()) {
      return; // An answer that the broker had kept was not given to us.
    } else if (message.topic().equals(topics.ack())) {
      receiveAck(message, body);
    } else if (message.topic().equals(topics.command())) {
      heardOwnCommand |= body.path("controller").asText().equals(commands.controller());
    } else {
      receivePresence(body);
    }
    notifyAll();
  }

  private void receiveAck(Message message, JsonNode body) {
    Optional<Ack> ack = Ack.parse(body);
    if (ack.isEmpty()) {
      unreadableAck = message.text();
    } else if (answer == null && ack.get().answers(awaited)) {
      answer = ack.get();
    } else if (ack.get().controller().equals(watched) && ack.get().holder().equals(watched)) {
      acksToWatched++;
    }
  }

  private void receivePresence(JsonNode body) {
    if (body.path("ping").asText().equals(commands.controller())) {
      link.send(alive());
    } else if (body.path("alive").asText().equals(commands.controller())) {
      heardOwnPresence = true;
    } else if (body.has("alive")) {
      presence = body;
    }
  }

  private synchronized void lose() {
    lost = true;
    notifyAll();
  }

  private Message alive() {
    String who =
        "process " + ProcessHandle.current().pid() + " of user " + System.getProperty("user.name");
    return Message.of(
        topics.presence(), Json.object().put("alive", commands.controller()).put("who", who));
  }

  private Message release() {
    return Message.of(topics.command(), commands.release(0));
  }

  private DeviceException brokerLost() {
    return new DeviceException(
        Recovery.RECONNECT,
        "lost the connection to " + BrokerFailures.name(settings) + "; check that it is running");
  }
}
