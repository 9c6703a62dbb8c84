package dev.mislab.device.conform;

import static dev.mislab.device.conform.Violation.require;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Text;
import dev.mislab.device.RoundTrip;
import dev.mislab.device.mqtt.Ack;
import dev.mislab.device.mqtt.BrokerLink;
import dev.mislab.device.mqtt.Claim;
import dev.mislab.device.mqtt.Commands;
import dev.mislab.device.mqtt.Description;
import dev.mislab.device.mqtt.Message;
import dev.mislab.device.mqtt.SurfaceSettings;
import dev.mislab.device.mqtt.Topics;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Predicate;

/** Tests firmware against surface.md. It sets patterns, so it will not touch a surface in use. */
public final class SurfaceConformance {
  private static final Duration RECONNECTION = Duration.ofSeconds(10);
  private static final Duration WILL_DELAY = Duration.ofSeconds(1);

  private final SurfaceSettings settings;
  private final Topics topics;
  private final SurfaceProbe probe;
  private final ConformanceReport report = new ConformanceReport("firmware-protocol/surface.md");

  private SurfaceConformance(SurfaceSettings settings, SurfaceProbe probe) {
    this.settings = settings;
    this.topics = settings.topics();
    this.probe = probe;
  }

  public static ConformanceReport test(SurfaceSettings settings) {
    try (SurfaceProbe probe = new SurfaceProbe(settings)) {
      return new SurfaceConformance(settings, probe).testAll();
    }
  }

  private ConformanceReport testAll() {
    Ack greeting = probe.session().greet();
    new Claim(probe.session(), settings).awaitVacancy(greeting.holder());
    String boot = greeting.latch().bootId();
    Optional<Description> description =
        probe.session().description(boot).flatMap(Description::parse);
    report.test("S2", "a retained description of this boot", () -> description(boot));
    report.test("S3", "a retained online status", this::status);
    if (description.isPresent()) {
      new CommandRules(probe, description.get()).testInto(report);
    } else {
      report.untested("S5", "commands, and all rules on them", "they need a description");
    }
    report.test("S6", "acknowledgements are not retained", this::acksNotRetained);
    report.advise("S19", "no TCP stall", this::noStall);
    report.test("S4", "it reconnects with nothing forgotten", this::reconnection);
    if (brokerPublishesDisplacedWills()) {
      report.test("S4", "it has a last will", this::will);
    } else {
      report.untested("S4", "it has a last will", "this broker does not show it; try Mosquitto");
    }
    report.untested(
        "S17",
        "the acknowledgement follows the latch",
        "MQTT cannot show it; check the latch line with an oscilloscope");
    report.untested(
        "S18",
        "a new boot id at each boot",
        "restart the board, and see that boot changes in its description");
    return report;
  }

  private void description(String boot) {
    Optional<String> described =
        Description.parse(retained(topics.description()).json()).map(Description::boot);
    require(described.isPresent(), "the description does not fit surface-description.schema.json");
    require(
        described.get().equals(boot),
        "the description is of boot %s, but acknowledgements of %s",
        described.get(),
        boot);
  }

  private void status() {
    Message status = retained(topics.status());
    require(says(status, true), "the retained status is %s", Text.quote(status.text()));
  }

  /** Only a new subscriber is told that a message is retained. */
  private Message retained(String topic) {
    try (SurfaceProbe newcomer = new SurfaceProbe(settings)) {
      return newcomer
          .await(topic, settings.timeout(), Message::retained)
          .orElseThrow(() -> new Violation("nothing is retained on %s", topic));
    }
  }

  private void acksNotRetained() {
    probe.query();
    try (SurfaceProbe newcomer = new SurfaceProbe(settings)) {
      newcomer.query(); // What is retained arrives before this answer.
      String ours = probe.commands().controller();
      Predicate<Message> kept =
          ack -> ack.retained() && ack.json().path("controller").asText().startsWith(ours);
      require(
          newcomer.await(topics.ack(), Duration.ZERO, kept).isEmpty(),
          "a new subscriber was given an old acknowledgement; publish with retain off");
    }
  }

  private void noStall() {
    Optional<String> advice = RoundTrip.measure(probe::query).stallAdvice();
    require(advice.isEmpty(), "%s", advice.orElse(""));
  }

  private void reconnection() {
    Ack before = probe.take();
    probe.forget();
    connectAs(topics.clientId()).close();
    require(
        heardStatus(true, RECONNECTION.plus(settings.timeout())),
        "it did not say that it was online again within %d s of the client %s being dropped; check its client id",
        RECONNECTION.toSeconds(),
        topics.clientId());
    require(
        probe.await(topics.description(), settings.timeout(), message -> true).isPresent(),
        "it did not publish its description again");
    SurfaceProbe.requireSame("reconnecting", before, probe.query());
  }

  /** The will, if there is one, was published while {@link #reconnection} ran. */
  private void will() {
    require(
        heardStatus(false, Duration.ZERO),
        "no {\"online\":false} came when the surface was dropped");
  }

  /** Brokers differ in this, so it is tried on a client of our own. */
  private boolean brokerPublishesDisplacedWills() {
    String id = probe.commands().controller() + "-will";
    BrokerLink displaced = connectAs(id);
    try {
      connectAs(id).close();
      return probe
          .await(topics.ack(), WILL_DELAY, ack -> ack.json().path("controller").asText().equals(id))
          .isPresent();
    } finally {
      displaced.close();
    }
  }

  /** A broker drops whichever client had this id. Our own will is a query, which does no harm. */
  private BrokerLink connectAs(String clientId) {
    String controller = probe.commands().controller() + "-will";
    return BrokerLink.open(
        settings, clientId, Message.of(topics.command(), new Commands(controller).query(0)));
  }

  private boolean heardStatus(boolean online, Duration timeout) {
    return probe.await(topics.status(), timeout, message -> says(message, online)).isPresent();
  }

  private static boolean says(Message status, boolean online) {
    JsonNode value = status.json().path("online");
    return value.isBoolean() && value.asBoolean() == online;
  }
}
