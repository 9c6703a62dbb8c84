package dev.mislab.device.conform;

import static dev.mislab.device.conform.Violation.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Text;
import dev.mislab.device.mqtt.Ack;
import dev.mislab.device.mqtt.Commands;
import dev.mislab.device.mqtt.Message;
import dev.mislab.device.mqtt.SurfaceSession;
import dev.mislab.device.mqtt.SurfaceSettings;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Predicate;

/** A controller that can misbehave. */
final class SurfaceProbe implements AutoCloseable {
  private final SurfaceSettings settings;
  private final SurfaceSession session;
  private long forgotten;

  SurfaceProbe(SurfaceSettings settings) {
    this.settings = settings;
    String controller = "conform-" + UUID.randomUUID().toString().substring(0, 8);
    session = new SurfaceSession(settings, controller, message -> {});
  }

  SurfaceSession session() {
    return session;
  }

  Commands commands() {
    return session.commands();
  }

  int nextSeq() {
    return session.nextSeq();
  }

  Ack query() {
    return expect("a query", commands().query(nextSeq()), "ok");
  }

  /** Takes the surface, whoever holds it, so that each test starts alike. */
  Ack take() {
    return expect("a claim from the holder", commands().claim(nextSeq(), query().holder()), "ok");
  }

  Ack expect(String what, JsonNode command, String result) {
    Ack ack =
        session
            .ask(command)
            .orElseThrow(() -> new Violation("after %s, %s", what, session.noReplyMessage()));
    String given = ack.result();
    require(given.equals(result), "%s was answered \"%s\", not \"%s\"", what, given, result);
    return ack;
  }

  /** Expects a result, and that the surface is afterwards as it was before. */
  void expectNoChange(String what, JsonNode command, String result) {
    Ack before = query();
    Ack answer = expect(what, command, result);
    requireSame(what, before, answer);
    requireSame(what, before, query());
  }

  /** Sends any text, and expects one acknowledgement of it. */
  void expectOfText(String what, String text, String controller, String result) {
    Ack before = query();
    List<Ack> acks = acksOf(List.of(text));
    require(acks.size() == 1, "%s got %d acknowledgements, not 1", what, acks.size());
    Ack ack = acks.get(0);
    require(
        ack.result().equals(result) && ack.controller().equals(controller),
        "%s was answered \"%s\" for controller \"%s\", not \"%s\" for \"%s\"",
        what,
        ack.result(),
        ack.controller(),
        result,
        controller);
    requireSame(what, before, query());
  }

  /** Sends texts without waiting, and returns the acknowledgements up to that of a last query. */
  List<Ack> acksOf(List<String> texts) {
    query();
    forget();
    for (String text : texts) {
      session.send(
          new Message(settings.topics().command(), text.getBytes(StandardCharsets.UTF_8), false));
    }
    ObjectNode last = commands().query(nextSeq());
    expect("a query", last, "ok");
    return session.since(forgotten, settings.topics().ack()).stream()
        .map(SurfaceProbe::ack)
        .filter(
            ack ->
                !ack.answers(last)
                    && List.of("", commands().controller()).contains(ack.controller()))
        .toList();
  }

  /** The first message on a topic, since the last {@link #forget}, that comes in time and fits. */
  Optional<Message> await(String topic, Duration timeout, Predicate<Message> fits) {
    return session.await(forgotten, topic, timeout, fits);
  }

  void forget() {
    forgotten = session.mark();
  }

  static void requireSame(String what, Ack before, Ack after) {
    require(
        before.latch().equals(after.latch()) && before.holder().equals(after.holder()),
        "%s changed the surface from %s to %s",
        what,
        state(before),
        state(after));
  }

  @Override
  public void close() {
    session.close();
  }

  private static Ack ack(Message message) {
    return Ack.parse(message.json())
        .orElseThrow(() -> new Violation("%s is no acknowledgement", Text.quote(message.text())));
  }

  private static String state(Ack ack) {
    return Text.format(
        "(boot %s, count %d, crc32 %08x, holder \"%s\")",
        ack.latch().bootId(), ack.latch().count(), ack.latch().checksum(), ack.holder());
  }
}
