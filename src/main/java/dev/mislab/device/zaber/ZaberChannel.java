package dev.mislab.device.zaber;

import static dev.mislab.device.DeviceException.fatal;
import static dev.mislab.device.link.LineLink.garbled;

import dev.mislab.base.Deadline;
import dev.mislab.base.Text;
import dev.mislab.device.link.LineLink;
import java.time.Duration;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.UnaryOperator;

/**
 * The command flow on a chain of devices. A reply counts only if its device, axis and message id
 * are the command's, so alerts, info lines and late replies do no harm.
 */
final class ZaberChannel {
  private static final int IDS = 100;
  private static final int MAX_DATA_LENGTH = 4096;

  private record Answer(int device, int id) {}

  private final LineLink link;
  private final Duration timeout;
  private final Set<Answer> answers = new HashSet<>();
  final SortedSet<Integer> devicesHeard = new TreeSet<>();
  private int id;

  ZaberChannel(LineLink link, Duration timeout) {
    this.link = link;
    this.timeout = timeout;
  }

  ZaberReply request(int device, int axis, String command) {
    return exchange(device, axis, command, this::requireSound).orElseThrow(link::silent);
  }

  /** Whether a device answers, among whatever noise opening the port has left. */
  boolean isPresent(int device) {
    UnaryOperator<String> replyOrNothing =
        line ->
            ZaberReply.withoutChecksum(line)
                .filter(body -> ZaberReply.parse(body).isPresent())
                .orElse("");
    return exchange(device, 0, "", replyOrNothing).isPresent();
  }

  /** {@code body} takes the checksum off a line. */
  private Optional<ZaberReply> exchange(
      int device, int axis, String command, UnaryOperator<String> body) {
    send(device, axis, command);
    Deadline deadline = Deadline.after(timeout);
    while (!deadline.passed()) {
      String line = link.nextLine(deadline).map(body).orElse("");
      if (line.startsWith("@")) {
        ZaberReply reply = ZaberReply.parse(line).orElseThrow(() -> garbled(line));
        note(reply);
        if (reply.device() == device && reply.axis() == axis && reply.id() == id) {
          return Optional.of(completed(reply, deadline));
        }
      }
    }
    return Optional.empty();
  }

  /** Sends a command without waiting for its reply. Device 0 is every device. */
  void send(int device, int axis, String command) {
    id = (id + 1) % IDS;
    answers.removeIf(answer -> answer.id() == id);
    String line = Text.format("/%d %d %02d %s", device, axis, id, command).strip();
    link.send(ZaberReply.withChecksum(line) + "\n");
  }

  /** Waits between two polls. An alert, which a device may send on arrival, ends the wait. */
  void pause(Duration longest) {
    link.nextLine(Deadline.after(longest)).ifPresent(this::requireSound);
  }

  private ZaberReply completed(ZaberReply first, Deadline deadline) {
    String prefix = Text.format("#%02d %d %02d cont ", first.device(), first.axis(), id);
    ZaberReply reply = first;
    while (reply.isContinued()) {
      if (deadline.passed() || reply.data().length() > MAX_DATA_LENGTH) {
        throw garbled(reply.data());
      }
      String line = link.nextLine(deadline).map(this::requireSound).orElse("");
      if (line.startsWith(prefix)) {
        reply = reply.continuedBy(line.substring(prefix.length()));
      }
    }
    return reply;
  }

  /** Returns the line without its checksum. */
  private String requireSound(String line) {
    return ZaberReply.withoutChecksum(line)
        .filter(body -> body.matches("[@#!]\\d\\d \\d[ -~]*"))
        .orElseThrow(() -> garbled(line));
  }

  private void note(ZaberReply reply) {
    devicesHeard.add(reply.device());
    if (reply.id() >= 0 && !answers.add(new Answer(reply.device(), reply.id()))) {
      throw fatal(
          "two Zaber devices on the stage's chain have address %d. Send \"/renumber\" from a terminal: it numbers them"
              + " from the computer outward.",
          reply.device());
    }
  }
}
