package dev.mislab.cli.web;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.Objects;

/** One request to a {@link PageServer}, and the ways to answer it. */
public final class WebRequest {
  private static final String JSON = "application/json";
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; connect-src 'self';"
          + " img-src data:; frame-ancestors 'none'";

  private final HttpExchange exchange;
  private boolean streaming;

  WebRequest(HttpExchange exchange) {
    this.exchange = exchange;
  }

  /** The method and the path, as in {@code GET /v1/state}. */
  public String line() {
    return exchange.getRequestMethod() + " " + exchange.getRequestURI().getRawPath();
  }

  /** What follows the question mark; empty if nothing does. */
  public String query() {
    return Objects.requireNonNullElse(exchange.getRequestURI().getRawQuery(), "");
  }

  public String body(int mostBytes) throws IOException {
    byte[] bytes = exchange.getRequestBody().readNBytes(mostBytes + 1);
    if (bytes.length > mostBytes) {
      throw InputException.of("the request is longer than %d bytes", mostBytes);
    }
    return new String(bytes, StandardCharsets.UTF_8);
  }

  /**
   * Begins a JSON reply with status 200, and sends a space, which JSON ignores. Writing is the only
   * way in which the JDK's server can find that a client has gone.
   *
   * @throws IOException if it has
   */
  public void keepWaiting() throws IOException {
    if (!streaming) {
      streaming = true;
      setHeaders(JSON);
      exchange.sendResponseHeaders(200, 0);
    }
    exchange.getResponseBody().write(' ');
    exchange.getResponseBody().flush();
  }

  /** Answers with an error. Programs decide by the code, and people read the message. */
  public void refuse(int status, String code, String message) throws IOException {
    reply(status, Json.object().put("error", message).put("code", code));
  }

  public void reply(int status, JsonNode json) throws IOException {
    reply(status, JSON, Json.line(json));
  }

  void reply(int status, String type, String text) throws IOException {
    byte[] body = text.getBytes(StandardCharsets.UTF_8);
    if (!streaming) {
      setHeaders(type);
      if (exchange.getRequestMethod().equals("HEAD")) {
        exchange.sendResponseHeaders(status, -1);
        return;
      }
      exchange.sendResponseHeaders(status, body.length);
    }
    try (OutputStream out = exchange.getResponseBody()) {
      out.write(body);
    }
  }

  private void setHeaders(String type) {
    Headers headers = exchange.getResponseHeaders();
    headers.set("Content-Type", type + "; charset=utf-8");
    headers.set("Content-Security-Policy", POLICY);
    headers.set("X-Content-Type-Options", "nosniff");
    headers.set("Cache-Control", "no-store");
  }
}
