package dev.mislab.campaign.sim.surface;

import dev.mislab.base.Deadline;
import dev.mislab.base.OneClientServer;
import dev.mislab.base.Text;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigInteger;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * An OpenSourceRIS with firmware 1.1, served over TCP as by a serial bridge. A new connection
 * replaces the old one, and does not restart the board.
 */
public final class OpenSourceRisEmulator extends OneClientServer {
  /** The firmware drops a message, without a word, at the first character that cannot be in it. */
  private static final Pattern BEGUN = Pattern.compile("![0-9A-Z=-]*|\\?[A-Z]*");

  private final Hardware hardware;

  private final StringBuilder received = new StringBuilder();
  private String hex = "";
  private boolean rebootsAfterReadBack;

  /** Output that is held back until the next message. */
  private String delayed = "";

  public OpenSourceRisEmulator(Hardware hardware, InetSocketAddress bind) {
    super("surface", bind);
    this.hardware = hardware;
    boot();
    serve(this::talk);
  }

  private synchronized void talk(Socket socket) throws IOException {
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
    Deadline latched = Deadline.after(hardware.latchDelay);
    hardware.faults.commanded(states(digits));
    Set<SurfaceFault> striking =
        hardware.faults.draw(SurfaceFault.class, SurfaceFault::strikesLine);
    if (striking.contains(SurfaceFault.SURFACE_COMMAND_LOST)) {
      return "";
    }
    boolean wrong = striking.contains(SurfaceFault.SURFACE_WRONG_LATCH);
    hex = wrong ? (digits.charAt(0) == '0' ? "8" : "0") + digits.substring(1) : digits;
    latched.await();
    hardware.elements.latch(states(hex));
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
    hex = "0".repeat(hardware.size.count() / 4);
    hardware.elements.latch(states(hex));
    return Text.format(
        "\nOpen Source RIS\nFirmware version: 1.1\nSerial no.: SIM\nRow count: %d\nColumn count: %d\n\n#READY!\n",
        hardware.size.rows(), hardware.size.columns());
  }

  private int[] states(String digits) {
    BigInteger number = new BigInteger(digits, 16);
    int count = hardware.size.count();
    return IntStream.range(0, count).map(i -> number.testBit(count - 1 - i) ? 1 : 0).toArray();
  }
}
