package dev.mislab.device.mqtt;

import dev.mislab.base.Deadline;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Makes a controller the one that a surface obeys. The surface keeps the claim and the broker keeps
 * nothing, so no claim outlives its holder by more than one time-out.
 */
public record Claim(SurfaceSession session, SurfaceSettings settings) {
  /**
   * Waits until nobody holds the surface or its holder has proved dead, and returns that holder.
   *
   * @throws DeviceException if the holder is alive, or cannot be asked
   */
  public String awaitVacancy(String holder) {
    Deadline deadline = Deadline.after(settings.timeout());
    long start = session.mark();
    String current = holder;
    while (!holder.isEmpty() && current.equals(holder) && !deadline.passed()) {
      Optional<String> who = session.ping(holder);
      if (who.isEmpty() && isCommanding(holder, start)) {
        who = Optional.of("id " + holder);
      }
      if (who.isPresent()) {
        throw settings.failure(
            Recovery.NONE,
            "is in use by another controller (%s); wait for it or stop it",
            Text.quote(who.get()));
      }
      current = session.greet().holder();
    }
    if (!current.equals(holder)) {
      return awaitVacancy(current);
    }
    if (!holder.isEmpty() && !session.hasPresence()) {
      throw settings.failure(
          Recovery.NONE,
          "is held by another controller, which may be in use and cannot be asked: %s. If that controller is dead, restarting the surface frees it too",
          presenceDenied());
    }
    return holder;
  }

  /** Makes sure that others can tell that this controller is alive. Returns a warning, if any. */
  Optional<String> announcePresence() {
    if (session.hasPresence()) {
      return Optional.empty();
    }
    session.startHeartbeat();
    return Optional.of(presenceDenied());
  }

  /**
   * One answer from the surface is not enough, as it may be to a dead controller's last command.
   */
  private boolean isCommanding(String holder, long mark) {
    Stream<Message> acks = session.since(mark, settings.topics().ack()).stream();
    return acks.filter(m -> m.says("controller", holder) && m.says("holder", holder)).count() > 1;
  }

  private String presenceDenied() {
    return Text.format(
        "the MQTT broker does not pass on %s, by which controllers keep out of each other's way;"
            + " let its access list allow this user to read and write mislab/%s/#",
        settings.topics().presence(), settings.device());
  }

  /**
   * Takes the surface from a holder that is gone. Of two controllers that try at once, one wins.
   */
  Ack takeFrom(String holder) {
    Ack ack =
        session
            .ask(session.commands().claim(session.nextSeq(), holder))
            .orElseThrow(() -> DeviceException.reconnect("%s", session.noReplyMessage()));
    if (!ack.isOk()) {
      throw settings.failure(
          Recovery.RECONNECT,
          "refused this controller (%s); stop any other that is using it",
          ack.result());
    }
    return ack;
  }
}
