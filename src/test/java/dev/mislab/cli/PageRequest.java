package dev.mislab.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import dev.mislab.testing.Browser;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;

/** A request to our own live page, by hand, because HTTP clients will not set every header. */
record PageRequest(URI page, String line, Map<String, String> headers) {
  /** As the page itself would send it. */
  static PageRequest of(URI page, String line) {
    return new PageRequest(
        page,
        line,
        Map.of(
            "Host", page.getAuthority(),
            "Origin", "http://" + page.getAuthority(),
            "Authorization", "Bearer " + page.getFragment()));
  }

  /** An empty value leaves the header out. */
  PageRequest with(String header, String value) {
    Map<String, String> changed = new HashMap<>(headers);
    changed.put(header, value);
    changed.values().removeIf(String::isEmpty);
    return new PageRequest(page, line, changed);
  }

  /** Sends the request, and leaves the reply unread. */
  Socket send() throws IOException {
    StringBuilder text = new StringBuilder(line + " HTTP/1.1\r\nConnection: close\r\n");
    headers.forEach((name, value) -> text.append(name + ": " + value + "\r\n"));
    Socket socket = new Socket(page.getHost(), page.getPort());
    socket.setSoTimeout((int) Browser.PATIENCE.toMillis());
    socket.getOutputStream().write((text + "\r\n").getBytes(StandardCharsets.UTF_8));
    return socket;
  }

  int status() throws IOException {
    return Integer.parseInt(reply().split(" ", 3)[1]);
  }

  JsonNode json() throws IOException {
    return Json.parse(reply().split("\r\n\r\n", 2)[1]);
  }

  private String reply() throws IOException {
    try (Socket socket = send()) {
      return new String(socket.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    }
  }
}
