package dev.mislab.device.line;

import dev.mislab.base.Text;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.Latch;
import dev.mislab.device.Surface;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * MS1 on a serial line or a socket. Such a board has no boot id and counts nothing, so the driver
 * keeps both for it: each connection is a boot, and the count skips one whenever the last pattern
 * may not have stayed in place.
 */
public final class LineSurface implements Surface {
  private static final String SERIAL_OPENING = "#SerNo: ";
  private static final String UNCONFIRMED =
      "the surface confirms nothing, so a lost pattern or a restart can spoil snapshots unseen; let its firmware answer, and set acknowledgement";

  private final LineSettings settings;
  private final BoardLink board;
  private String boot = "";
  private long count;
  private long checksum;
  private int @Nullable [] held;

  public LineSurface(LineSettings settings, Optional<String> emulator) {
    this.settings = settings;
    board = new BoardLink(settings, emulator.orElse(settings.port));
  }

  @Override
  public DeviceDescription connect() {
    boot = UUID.randomUUID().toString().substring(24);
    held = null;
    board.open();
    String serial = "";
    if (settings.openSourceRis) {
      String reply = board.greet("?SerialNo\n", SERIAL_OPENING, SERIAL_OPENING + "123\n");
      serial = Text.printable(reply.substring(SERIAL_OPENING.length()).strip());
    }
    if (settings.readsBack()) {
      String blank = settings.coding.fill(settings.queryReply, new int[settings.ms1.count()]);
      String reply = board.greet(settings.query, PatternCoding.opening(settings.queryReply), blank);
      if (settings.openSourceRis && !reply.endsWith("\n")) {
        throw board.failure(Recovery.NONE, "has more elements than %s; correct ms1", settings.ms1);
      }
    }
    String name = settings.openSourceRis ? "OpenSourceRIS " + serial : "a board on a line";
    return new DeviceDescription(
        name + ", " + settings.ms1 + " elements of " + Text.count(settings.phaseBits, "bit"),
        serial.equals("SIM"),
        Map.of("serial", serial, "size", "" + settings.ms1, "phase_bits", "" + settings.phaseBits),
        Map.of("boot", boot),
        settings.acknowledgement.isEmpty() && !settings.readsBack()
            ? List.of(UNCONFIRMED)
            : List.of());
  }

  @Override
  public Latch apply(int[] states) {
    // The last pattern is read back before it is replaced, since a phone on Bluetooth can change
    // it.
    if (settings.readsBack()) {
      latched();
    }
    latch(states);
    checksum = Latch.checksumOf(states);
    return new Latch(boot, ++count, checksum);
  }

  @Override
  public Latch latched() {
    if (held != null && !settings.readsBack()) {
      // A board that is restarting has printed nothing yet, so it is made to answer.
      latch(held);
    } else if (held != null && !board.ask(settings.query, settings.queryReply, held)) {
      held = null;
      count++;
    }
    return new Latch(boot, count, checksum);
  }

  @Override
  public void close() {
    board.close();
  }

  private void latch(int[] states) {
    held = null;
    // With no read-back, a failure below may be a restart during the last measurement.
    long doubt = settings.readsBack() ? 0 : 1;
    count += doubt;
    if (!board.ask(settings.coding.fill(settings.message, states), settings.acknowledgement, states)
        || (settings.readsBack() && !board.ask(settings.query, settings.queryReply, states))) {
      throw board.failure(
          Recovery.RETRY,
          "latched another pattern than it was sent; check its cable, and that nothing else commands it");
    }
    count -= doubt;
    held = states.clone();
  }
}
