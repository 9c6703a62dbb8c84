package dev.mislab.campaign.sim.surface;

import dev.mislab.base.Deadline;
import dev.mislab.base.OneClientServer;
import dev.mislab.base.Text;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.model.GridSize;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigInteger;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * An OpenSourceRIS with firmware 1.1, served over TCP as by a serial bridge. A new connection
 * replaces the old one, and does not restart the board.
 */
public final class OpenSourceRisEmulator implements EmulatedSurface {
  /** The firmware drops a message, without a word, at the first character that cannot be in it. */
  private static final Pattern BEGUN = Pattern.compile("![0-9A-Z=-]*|\\?[A-Z]*");

  private final GridSize size;
  private final Duration latchDelay;
  private final FaultSchedule faults;
  private final Elements elements;
  private final OneClientServer server;
  private final StringBuilder received = new StringBuilder();
  private String hex = "";
  private boolean rebootsAfterReadBack;

  /** Output that is held back until the next message. */
  private String delayed = "";

  public OpenSourceRisEmulator(
      GridSize size,
      SurfaceSimSettings sim,
      TimeScale time,
      FaultSchedule faults,
      InetSocketAddress bind) {
    this.size = size;
    this.faults = faults;
    latchDelay = time.scale(sim.latchDelay());
    elements = new Elements(size.count(), time.scale(sim.settling()), System::nanoTime);
    boot();
    server = new OneClientServer("surface", bind);
    server.serve(this::serve);
  }

  @Override
  public String address() {
    return server.address();
  }

  @Override
  public int[] effectiveStates() {
    return elements.now();
  }

  @Override
  public void close() {
    server.close();
  }

  private synchronized void serve(Socket socket) throws IOException {
    InputStream in = new BufferedInputStream(socket.getInputStream());
    for (int next; (next = in.read()) >= 0; ) {
      if (next != '\n') {
        received.append(Character.toUpperCase((char) next));
        if (received.length() > 2 * hex.length() + 16 || !BEGUN.matcher(received).matches()) {
          received.setLength(0);
        }
        continue;
      }
      String message = received.toString();
      String earlier = delayed;
      received.setLength(0);
      delayed = "";
      socket.getOutputStream().write(earlier.getBytes(StandardCharsets.US_ASCII));
      socket.getOutputStream().write(answer(message).getBytes(StandardCharsets.US_ASCII));
    }
  }

  private String answer(String message) throws IOException {
    return switch (message) {
      case "?PATTERN" -> readBack();
      case "?SERIALNO" -> "#SerNo: SIM\n";
      case "?VEXT" -> "#09.00 V\n";
      case "!RESET" -> boot();
      default ->
          message.matches("!0X[0-9A-F]{" + hex.length() + "}") ? set(message.substring(3)) : "";
    };
  }

  private String set(String digits) throws IOException {
    Deadline latched = Deadline.after(latchDelay);
    faults.commanded(states(digits));
    Set<SurfaceFault> striking = faults.draw(SurfaceFault.class, SurfaceFault::strikesLine);
    if (striking.contains(SurfaceFault.SURFACE_COMMAND_LOST)) {
      return "";
    }
    boolean wrong = striking.contains(SurfaceFault.SURFACE_WRONG_LATCH);
    hex = wrong ? (digits.charAt(0) == '0' ? "8" : "0") + digits.substring(1) : digits;
    latched.await();
    elements.latch(states(hex));
    if (striking.contains(SurfaceFault.SURFACE_UNPLUGGED)) {
      boot();
      throw new IOException("unplugged");
    }
    rebootsAfterReadBack |= striking.contains(SurfaceFault.SURFACE_REBOOT);
    boolean late = striking.contains(SurfaceFault.SURFACE_ACK_LATE);
    delayed = late || striking.contains(SurfaceFault.SURFACE_ACK_DUPLICATE) ? "#OK\n" : "";
    return late || striking.contains(SurfaceFault.SURFACE_ACK_LOST) ? "" : "#OK\n";
  }

  /** The worst moment for a restart: the pattern has been confirmed, and the banner comes later. */
  private String readBack() {
    String reply = "#0X" + hex + "\n";
    if (rebootsAfterReadBack) {
      delayed = boot();
    }
    return reply;
  }

  /** Clears the elements, and returns the banner. */
  private String boot() {
    rebootsAfterReadBack = false;
    hex = "0".repeat(size.count() / 4);
    elements.latch(states(hex));
    return Text.format(
        "\nOpen Source RIS\nFirmware version: 1.1\nSerial no.: SIM\nRow count: %d\nColumn count: %d\n\n#READY!\n",
        size.rows(), size.columns());
  }

  private int[] states(String digits) {
    BigInteger number = new BigInteger(digits, 16);
    return IntStream.range(0, size.count())
        .map(i -> number.testBit(size.count() - 1 - i) ? 1 : 0)
        .toArray();
  }
}
