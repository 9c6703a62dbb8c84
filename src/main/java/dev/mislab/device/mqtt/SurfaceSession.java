package dev.mislab.device.mqtt;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.mislab.base.Daemons;
import dev.mislab.base.Deadline;
import dev.mislab.base.Json;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * One controller's conversation with a surface, for as long as one connection lasts. It keeps the
 * latest messages, picks our answers out of them, and tells other controllers that this one is
 * alive.
 */
public final class SurfaceSession implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(100);

  /** The least wait for our own message, so that a busy broker is not taken to have denied it. */
  private static final Duration ECHO = Duration.ofSeconds(1);

  private static final int MOST_MESSAGES = 2000;

  private final SurfaceSettings settings;
  private final Topics topics;
  private final Commands commands;
  private final BrokerLink link;
  private final Consumer<Message> observer;
  private final ScheduledExecutorService heartbeat =
      Executors.newSingleThreadScheduledExecutor(task -> Daemons.thread("surface-heartbeat", task));
  private int seq;

  /** The mark at which the last command was sent. */
  private long asked;

  // Shared with the link's thread, under this object's lock.
  private final NavigableMap<Long, Message> heard = new TreeMap<>();
  private long arrivals;
  private JsonNode description = MissingNode.getInstance();
  private JsonNode status = MissingNode.getInstance();
  private boolean lost;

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
    throw DeviceException.reconnect("%s", brokerObstacle().orElseGet(this::noReplyMessage));
  }

  /** The description from this boot. A retained one may be left from another device. */
  public synchronized Optional<JsonNode> description(String boot) {
    Predicate<Message> latestFits = any -> description.path("boot").asText().equals(boot);
    return await(0, topics.description(), settings.timeout(), latestFits).map(any -> description);
  }

  /** Marks the present, so as to look later at only what has arrived since. The start is 0. */
  public synchronized long mark() {
    return arrivals;
  }

  public synchronized List<Message> since(long mark, String topic) {
    return heard.tailMap(mark).values().stream().filter(m -> m.topic().equals(topic)).toList();
  }

  /** The first message on a topic, since a mark, that comes in time and fits. */
  public synchronized Optional<Message> await(
      long mark, String topic, Duration timeout, Predicate<Message> fits) {
    Deadline deadline = Deadline.after(timeout);
    StoppedException.throwIfInterrupted();
    try {
      for (long from = mark; ; ) {
        Optional<Message> found = since(from, topic).stream().filter(fits).findFirst();
        if (found.isPresent() || deadline.passed()) {
          return found;
        }
        if (lost) {
          throw brokerLost();
        }
        from = arrivals;
        TimeUnit.NANOSECONDS.timedWait(this, deadline.remainingNanos());
      }
    } catch (InterruptedException e) {
      throw new StoppedException(e);
    }
  }

  /** Asks once whether another controller is alive, and returns what it says it is. */
  Optional<String> ping(String controller) {
    send(Message.of(topics.presence(), Json.object().put("ping", controller)));
    return await(0, topics.presence(), POLL, message -> message.says("alive", controller))
        .map(answer -> answer.json().path("who").asText());
  }

  /** Whether the broker lets this controller both write and read {@code presence}. */
  boolean hasPresence() {
    return comesBack(alive(), "alive");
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
    Optional<Message> unreadable =
        since(asked, topics.ack()).stream()
            .filter(ack -> !ack.retained() && Ack.parse(ack.json()).isEmpty())
            .reduce((earlier, later) -> later);
    if (unreadable.isPresent()) {
      return Text.format(
          "%s answered %s, which does not fit surface-ack.schema.json; correct its firmware",
          surface, Text.quote(unreadable.get().text()));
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
    if (comesBack(Message.of(topics.command(), commands.query(0)), "controller")) {
      return Optional.empty();
    }
    return Optional.of(
        Text.format(
            "the surface \"%s\" is online but silent, and the MQTT broker %s does not pass on what"
                + " this user publishes to %s; let its access list (acl_file) allow this user to"
                + " read and write mislab/%s/#",
            settings.device(), settings.broker(), topics.command(), settings.device()));
  }

  /** Sends a message that names this controller in a field, and listens for it. */
  private boolean comesBack(Message own, String field) {
    send(own);
    Duration timeout = Collections.max(List.of(settings.timeout(), ECHO));
    return await(0, own.topic(), timeout, m -> m.says(field, commands.controller())).isPresent();
  }

  private synchronized boolean hasSignOfSurface() {
    return !description.isMissingNode() || !status.isMissingNode();
  }

  private Optional<Ack> ask(JsonNode command, Duration timeout) {
    asked = mark();
    send(Message.of(topics.command(), command));
    return await(
            asked,
            topics.ack(),
            timeout,
            m -> m.ack().filter(ack -> ack.answers(command)).isPresent())
        .flatMap(Message::ack);
  }

  private synchronized void receive(Message message) {
    observer.accept(message);
    heard.put(arrivals, message.cut());
    heard.remove(arrivals++ - MOST_MESSAGES);
    if (message.topic().equals(topics.description())) {
      description = message.json();
    } else if (message.topic().equals(topics.status())) {
      status = message.json();
    } else if (message.topic().equals(topics.presence())
        && message.says("ping", commands.controller())) {
      link.send(alive());
    }
    notifyAll();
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
    return DeviceException.reconnect(
        "lost the connection to %s; check that it is running", BrokerFailures.name(settings));
  }
}
