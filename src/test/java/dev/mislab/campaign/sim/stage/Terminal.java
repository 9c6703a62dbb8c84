package dev.mislab.campaign.sim.stage;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/** A person typing at an emulator. It shares no code with the drivers. */
final class Terminal implements AutoCloseable {
  private final Socket socket;
  private final BufferedReader lines;

  Terminal(StageRig rig) throws IOException {
    URI address = rig.settings().tcpAddress().orElseThrow();
    socket = new Socket(address.getHost(), address.getPort());
    socket.setSoTimeout(30_000);
    socket.setTcpNoDelay(true);
    lines =
        new BufferedReader(
            new InputStreamReader(socket.getInputStream(), StandardCharsets.ISO_8859_1));
  }

  void type(String text) throws IOException {
    socket.getOutputStream().write(text.getBytes(StandardCharsets.ISO_8859_1));
  }

  String line() throws IOException {
    return lines.readLine();
  }

  /** Types, and checks that the next lines begin as given. */
  void expect(String text, String... beginnings) throws IOException {
    type(text);
    for (String beginning : beginnings) {
      assertThat(line()).as("after %s", text.strip()).startsWith(beginning);
    }
  }

  /** The lines up to and including the first that begins as given. */
  List<String> readThrough(String beginning) throws IOException {
    List<String> read = new ArrayList<>();
    do {
      read.add(line());
    } while (!read.get(read.size() - 1).startsWith(beginning));
    return read;
  }

  /** Asks for GRBL reports until one matches, and returns it. */
  String reportMatching(String pattern) throws IOException {
    String report;
    do {
      type("?");
      report = line();
    } while (!report.matches(pattern));
    return report;
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
