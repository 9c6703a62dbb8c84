package dev.mislab.device.line;

import dev.mislab.base.Text;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.Latch;
import dev.mislab.device.Surface;
import dev.mislab.device.link.Ports;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * MS1 on a serial line or a socket. Such a board has no boot id and counts nothing, so the driver
 * keeps both for it: each connection is a boot, and the count skips one whenever the last pattern
 * may not have stayed in place.
 */
public final class LineSurface implements Surface {
  /**
   * A board that is still starting, or holds half of an old message, misses the first questions.
   */
  private static final int GREETINGS = 3;

  private static final String SERIAL_OPENING = "#SerNo: ";

  private final LineSettings settings;
  private final String port;
  private @Nullable BoardLink link;
  private String boot = "";
  private long count;
  private long checksum;
  private int @Nullable [] held;
  private boolean lastTimedOut;

  /** Whether a message went unanswered, so that its acknowledgement may yet come. */
  private boolean answerOwed;

  public LineSurface(LineSettings settings, Optional<String> emulator) {
    this.settings = settings;
    port = emulator.orElse(settings.port);
  }

  @Override
  public DeviceDescription connect() {
    close();
    link =
        new BoardLink(
            Ports.open("surface", port, settings.baud, settings.timeout),
            settings.banner.orElse(""));
    boot = UUID.randomUUID().toString().substring(24);
    count = 0;
    try {
      return onLink(this::handshake);
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  @Override
  public Latch apply(int[] states) {
    if (states.length != settings.ms1.count()) {
      throw new IllegalArgumentException(
          states.length + " states for a surface of " + settings.ms1);
    }
    return onLink(
        board -> {
          if (settings.readsBack()) {
            confirmHeld(board);
          }
          latch(board, states);
          count++;
          checksum = Latch.checksumOf(states);
          return new Latch(boot, count, checksum);
        });
  }

  @Override
  public Latch latched() {
    return onLink(
        board -> {
          if (settings.readsBack()) {
            confirmHeld(board);
          } else if (held != null) {
            // A board that is restarting has printed nothing yet, so only an answer shows that it
            // is not.
            latch(board, held);
          }
          return new Latch(boot, count, checksum);
        });
  }

  @Override
  public void close() {
    if (link != null) {
      link.bytes.close();
    }
    link = null;
    held = null;
    lastTimedOut = false;
  }

  private DeviceDescription handshake(BoardLink board) throws IOException {
    board.drain(settings.boot);
    Map<String, String> identity = new TreeMap<>();
    identity.put("size", settings.ms1.toString());
    identity.put("phase_bits", Integer.toString(settings.phaseBits));
    String name = "board";
    if (settings.openSourceRis) {
      String reply = greet(board, "?SerialNo\n", SERIAL_OPENING, SERIAL_OPENING.length() + 4);
      identity.put("serial", Text.printable(reply.substring(SERIAL_OPENING.length()).strip()));
      name = "OpenSourceRIS " + identity.get("serial");
    }
    if (settings.readsBack()) {
      String blank = settings.coding.fill(settings.queryReply, new int[settings.ms1.count()]);
      String reply =
          greet(board, settings.query, PatternCoding.opening(settings.queryReply), blank.length());
      if (settings.openSourceRis && !reply.endsWith("\n")) {
        throw failure(Recovery.NONE, "has more elements than " + settings.ms1 + "; correct ms1");
      }
    }
    board.takeBanner();
    return new DeviceDescription(
        Text.format(
            "%s on %s, %s elements of %s",
            name, port, settings.ms1, Text.count(settings.phaseBits, "bit")),
        "SIM".equals(identity.get("serial")),
        identity,
        Map.of("boot", boot),
        settings.acknowledgement.isEmpty() && !settings.readsBack()
            ? List.of(
                "the surface confirms nothing, so a lost pattern or a restart can spoil snapshots unseen; let its firmware answer, and set acknowledgement")
            : List.of());
  }

  private String greet(BoardLink board, String question, String opening, int length)
      throws IOException {
    String said = "";
    for (int attempt = 0; attempt < GREETINGS; attempt++) {
      board.drain(Duration.ZERO);
      board.bytes.send(question);
      BoardLink.Heard heard = board.await(opening, length, settings.timeout);
      if (heard.reply().isPresent()) {
        // An earlier question may have been answered too.
        board.drain(attempt > 0 ? settings.timeout : Duration.ZERO);
        return heard.reply().get();
      }
      said = heard.unasked();
    }
    throw failure(Recovery.RECONNECT, noAnswer(question, said));
  }

  /**
   * Reads back the last pattern before it is replaced, since a phone on Bluetooth can change it.
   */
  private void confirmHeld(BoardLink board) throws IOException {
    if (held != null && !ask(board, settings.query, settings.queryReply, held)) {
      held = null;
      count++;
    }
  }

  private void latch(BoardLink board, int[] states) throws IOException {
    held = null;
    // With no read-back, a failure below may be a restart during the last measurement.
    long doubt = settings.readsBack() ? 0 : 1;
    count += doubt;
    String message = settings.coding.fill(settings.message, states);
    if (!ask(board, message, settings.acknowledgement, states)
        || (settings.readsBack() && !ask(board, settings.query, settings.queryReply, states))) {
      throw failure(
          Recovery.RETRY,
          "latched another pattern than it was sent; check its cable, and that nothing else commands it");
    }
    count -= doubt;
    held = states.clone();
  }

  /** Sends a message, and tells whether the answer is the one for these states. */
  private boolean ask(BoardLink board, String message, String answer, int[] states)
      throws IOException {
    requireNoRestart(board, board.drain(Duration.ZERO));
    String expected = settings.coding.fill(answer, states);
    board.bytes.send(message);
    BoardLink.Heard heard =
        board.await(PatternCoding.opening(answer), expected.length(), settings.timeout);
    boolean repeated = lastTimedOut;
    lastTimedOut = heard.reply().isEmpty();
    if (lastTimedOut) {
      answerOwed = true;
      requireNoRestart(board, "");
      throw failure(
          repeated || !heard.unasked().isBlank() ? Recovery.RECONNECT : Recovery.RETRY,
          noAnswer(message, heard.unasked()));
    }
    requireNoRestart(board, heard.unasked());
    if (answerOwed) {
      // That may have been the late answer. Ours must not pass for the next pattern's.
      requireNoRestart(board, board.drain(settings.timeout).replace(expected, ""));
      answerOwed = false;
    }
    String reply = heard.reply().orElseThrow();
    return answer.contains("{hex") ? reply.equalsIgnoreCase(expected) : reply.equals(expected);
  }

  private void requireNoRestart(BoardLink board, String unasked) {
    if (board.takeBanner()) {
      throw failure(Recovery.RECONNECT, "has restarted; check its power supply");
    }
    if (settings.banner.isEmpty() && !unasked.isBlank()) {
      throw failure(
          Recovery.RECONNECT,
          "said "
              + Text.quote(unasked.strip())
              + " unasked, as if it had restarted; check its power supply. If it says such things in normal use, set banner");
    }
  }

  private String noAnswer(String message, String said) {
    return said.isBlank()
        ? Text.format(
            "did not answer %s within %d ms; check its power, and port, baud and ms1 under [surface]",
            Text.quote(message.strip()), settings.timeout.toMillis())
        : Text.format(
            "answered %s with %s; check its power supply, and baud, ms1 and the expected answer under [surface]",
            Text.quote(message.strip()), Text.quote(said.strip()));
  }

  private interface Exchange<T> {
    T on(BoardLink board) throws IOException;
  }

  private <T> T onLink(Exchange<T> exchange) {
    if (link == null) {
      throw failure(Recovery.RECONNECT, "is not connected");
    }
    try {
      return exchange.on(link);
    } catch (IOException e) {
      throw new DeviceException(
          Recovery.RECONNECT,
          Text.format(
              "lost the surface on %s (%s); check its cable and power", port, e.getMessage()),
          e);
    }
  }

  private DeviceException failure(Recovery recovery, String problem) {
    return new DeviceException(recovery, "the surface on " + port + " " + problem);
  }
}
