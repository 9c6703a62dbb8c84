package dev.mislab.device.mqtt;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.Latch;
import dev.mislab.device.RoundTrip;
import dev.mislab.device.Surface;
import dev.mislab.model.GridSize;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** MS1 behind an MQTT broker. */
public final class MqttSurface implements Surface {
  private static final String CONFORM = "test its firmware with mislab conform";

  private final SurfaceSettings settings;
  private final GridSize ms1;
  private final int phaseBits;

  /** Begins the controller id of each of our sessions. */
  private final String controllerPrefix = UUID.randomUUID().toString().substring(24);

  /** The boot ids that have announced themselves or greeted us, in turn. Guarded by itself. */
  private final List<String> boots = new ArrayList<>();

  private boolean bootReturned;
  private int sessions;
  private @Nullable SurfaceSession session;
  private String boot = "";
  private boolean lastTimedOut;

  /** A pattern command that may have been latched. If it is asked for again it keeps its number. */
  private @Nullable JsonNode unanswered;

  public MqttSurface(SurfaceSettings settings, GridSize ms1, int phaseBits) {
    this.settings = settings;
    this.ms1 = ms1;
    this.phaseBits = phaseBits;
  }

  @Override
  public DeviceDescription connect() {
    close();
    session =
        new SurfaceSession(
            settings, controllerPrefix + Integer.toString(++sessions, 36), this::hear);
    try {
      return handshake(session);
    } catch (RuntimeException e) {
      close();
      requireOneBoard();
      throw e;
    }
  }

  @Override
  public Latch apply(int[] states) {
    if (states.length != ms1.count()) {
      throw new IllegalArgumentException(states.length + " states for a surface of " + ms1);
    }
    JsonNode command = session().commands().set(session().nextSeq(), states, phaseBits);
    if (unanswered == null || !unanswered.path("states").equals(command.path("states"))) {
      unanswered = command;
    }
    Ack ack = ask(unanswered);
    unanswered = null;
    requireSameBoot(ack);
    requireOk(ack);
    long expected = Latch.checksumOf(states);
    if (ack.latch().checksum() != expected) {
      throw settings.failure(
          Recovery.RETRY,
          "latched another pattern than it was sent (checksum %08x, not %08x); check its"
              + " wiring, and test its firmware with mislab conform",
          ack.latch().checksum(),
          expected);
    }
    return ack.latch();
  }

  @Override
  public Latch latched() {
    Ack ack = ask(session().commands().query(session().nextSeq()));
    requireOk(ack);
    return ack.latch();
  }

  @Override
  public Optional<RoundTrip> measureRoundTrip() {
    return Optional.of(RoundTrip.measure(this::latched));
  }

  @Override
  public void close() {
    if (session != null) {
      session.close();
    }
    session = null;
    unanswered = null;
    lastTimedOut = false;
  }

  private DeviceDescription handshake(SurfaceSession opened) {
    Ack greeting = opened.greet();
    boot = greeting.latch().bootId();
    noteBoot(boot);
    requireOneBoard();
    Description description = describe(opened);
    Claim claim = new Claim(opened, settings);
    List<String> warnings = new ArrayList<>(warnings());
    claim.announcePresence().ifPresent(warnings::add);
    String holder = greeting.holder();
    Ack claimed =
        claim.takeFrom(holder.startsWith(controllerPrefix) ? holder : claim.awaitVacancy(holder));
    requireSameBoot(claimed);
    requireRoomForPatterns(opened);
    return new DeviceDescription(
        Text.format(
            "%s, %s elements of %d bits, %s",
            settings.device(), ms1, phaseBits, description.firmware()),
        description.simulated(),
        Map.of(
            "serial",
            description.serial(),
            "size",
            ms1.toString(),
            "phase_bits",
            Integer.toString(phaseBits)),
        Map.of(
            "firmware",
            description.firmware(),
            "boot",
            boot,
            "protocol_version",
            Integer.toString(Description.VERSION)),
        warnings);
  }

  private Description describe(SurfaceSession opened) {
    Optional<JsonNode> body = opened.description(boot);
    if (body.isEmpty()) {
      throw settings.failure(
          Recovery.RECONNECT, "answers, but has not published its description; %s", CONFORM);
    }
    String misfit = "does not describe itself as version %d of the protocol requires; %s";
    Description description =
        Description.parse(body.get())
            .orElseThrow(
                () -> settings.failure(Recovery.NONE, misfit, Description.VERSION, CONFORM));
    if (!description.size().equals(ms1) || description.phaseBits() != phaseBits) {
      throw settings.failure(
          Recovery.NONE,
          "has %s elements of %d bits, but the settings say %s of %d; correct ms1 and phase_bits",
          description.size(),
          description.phaseBits(),
          ms1,
          phaseBits);
    }
    return description;
  }

  /** Brokers and firmware drop a long message without a word, so try one before anything moves. */
  private void requireRoomForPatterns(SurfaceSession opened) {
    JsonNode query = opened.commands().paddedQuery(opened.nextSeq(), ms1.count(), phaseBits);
    DeviceException hungUp = null;
    try {
      if (opened.ask(query).filter(Ack::isOk).isPresent()) {
        return;
      }
    } catch (DeviceException e) {
      hungUp = e;
    }
    throw new DeviceException(
        Recovery.RECONNECT,
        Text.format(
            "the surface \"%s\" answers short commands, but not one of %d bytes as a pattern needs; enlarge the firmware's MQTT buffer and the broker's max_packet_size",
            settings.device(), query.toString().length()),
        hungUp);
  }

  private List<String> warnings() {
    boolean local = settings.broker().matches("tcp://(localhost|127\\.[0-9.]+|\\[::1]):.*");
    return settings.username().isPresent() && !settings.usesTls() && !local
        ? List.of("the MQTT password crosses the network unencrypted; use an ssl:// broker")
        : List.of();
  }

  /**
   * A second time-out in a row may mean that a subscription is gone, which only connecting mends.
   */
  private Ack ask(JsonNode command) {
    Optional<Ack> ack = session().ask(command);
    requireOneBoard();
    boolean repeated = lastTimedOut;
    lastTimedOut = ack.isEmpty();
    return ack.orElseThrow(
        () ->
            new DeviceException(
                repeated || !session().isOnline() ? Recovery.RECONNECT : Recovery.RETRY,
                session().noReplyMessage()));
  }

  private void hear(Message message) {
    if (message.topic().equals(settings.topics().description()) && !message.retained()) {
      Description.parse(message.json()).ifPresent(announced -> noteBoot(announced.boot()));
    }
  }

  private void noteBoot(String id) {
    synchronized (boots) {
      if (!boots.contains(id)) {
        boots.add(id);
      }
      bootReturned |= boots.indexOf(id) < boots.size() - 1;
    }
  }

  /**
   * Two boards of one name push each other off the broker in turn. Each change looks like a
   * restart, until an earlier boot id comes back. It is reported once, so that a session that is
   * left open can go on when one board has been switched off.
   */
  private void requireOneBoard() {
    synchronized (boots) {
      if (bootReturned) {
        bootReturned = false;
        boots.clear();
        throw new DeviceException(
            Finding.error(
                "two_surfaces",
                "two boards answer in turn as the surface "
                    + Text.quote(settings.device())
                    + ", so patterns may have gone to the wrong one; switch one off or give it another device name, and start a new run"));
      }
    }
  }

  private void requireSameBoot(Ack ack) {
    if (!ack.latch().bootId().equals(boot)) {
      throw settings.failure(Recovery.RECONNECT, "has restarted; check its power supply");
    }
  }

  private void requireOk(Ack ack) {
    switch (ack.result()) {
      case "ok" -> {}
      case "not_holder" ->
          throw settings.failure(
              Recovery.RECONNECT,
              "no longer obeys this controller; stop any other that is using it");
      case "latch_failed" ->
          throw settings.failure(
              Recovery.RETRY,
              "could not latch a pattern%s",
              ack.detail().isEmpty() ? "; check its wiring" : ", and says: " + ack.detail());
      default ->
          throw settings.failure(
              Recovery.NONE, "refused a command (%s); %s", ack.result(), CONFORM);
    }
  }

  private SurfaceSession session() {
    if (session == null) {
      throw settings.failure(Recovery.RECONNECT, "is not connected");
    }
    return session;
  }
}
