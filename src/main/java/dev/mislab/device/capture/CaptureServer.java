package dev.mislab.device.capture;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Secret;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.base.WebServer;
import dev.mislab.device.DeviceException;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The serving end of the capture protocol. */
public final class CaptureServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(CaptureServer.class);
  private static final int THREADS = 8;

  private final WebServer server;

  /** As the user named it, which the server itself forgets. */
  private final InetSocketAddress bind;

  private final SampleSource source;
  private final Optional<Secret> token;

  /**
   * Serves a source until closed. With a token, every request must carry it. Without one, requests
   * from web pages are refused.
   */
  public CaptureServer(SampleSource source, Optional<Secret> token, InetSocketAddress bind) {
    this.bind = bind;
    this.source = source;
    this.token = token;
    token.ifPresent(HttpLink::bearer);
    try {
      server = new WebServer("capture-server", bind, THREADS);
    } catch (IOException e) {
      throw new InputException(
          Text.format(
              "cannot serve captures on %s port %d: %s; choose another port or address",
              bind.getHostString(), bind.getPort(), e.getMessage()),
          e);
    }
    server.start(this::handle);
  }

  /** The value for {@code radio.service} on this machine. */
  public String address() {
    return server.address();
  }

  @Override
  public void close() {
    server.close();
  }

  private void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      try {
        route(exchange);
      } catch (ProtocolException e) {
        refuse(exchange, 400, "bad_request", String.valueOf(e.getMessage()));

      } catch (DeviceException e) {
        refuse(exchange, 503, "unavailable", String.valueOf(e.getMessage()));
      } catch (StoppedException e) {
        LOG.debug("a request was dropped because the service is closing", e);
      } catch (RuntimeException e) {
        LOG.error("a request failed", e);
        refuse(exchange, 500, "internal", e.toString());
      }
    }
  }

  private void route(HttpExchange exchange) throws IOException {
    String request = exchange.getRequestMethod() + " " + exchange.getRequestURI().getPath();
    Headers headers = exchange.getRequestHeaders();
    if (token.isPresent() && !WebServer.hasToken(headers, token.get().reveal())) {
      exchange.getResponseHeaders().set("WWW-Authenticate", "Bearer");
      refuse(exchange, 401, "unauthorized", "the token is missing or wrong");
    } else if (token.isEmpty() && !WebServer.isAllowed(headers, bind)) {
      refuse(
          exchange,
          403,
          "forbidden",
          "the request has a foreign Host or Origin; address the service as 127.0.0.1 or"
              + " localhost, or set a token at both ends");
    } else if (request.equals("GET " + CaptureProtocol.DESCRIPTION_PATH)) {
      sendJson(exchange, 200, source.describe().toJson());
    } else if (request.equals("POST " + CaptureProtocol.CAPTURE_PATH)) {
      capture(exchange);
    } else {
      refuse(exchange, 404, "not_found", "use GET /v1/description or POST /v1/capture");
    }
  }

  private void capture(HttpExchange exchange) throws IOException {
    byte[] body = exchange.getRequestBody().readNBytes(CaptureProtocol.MAX_JSON_BYTES + 1);
    JsonNode request = CaptureProtocol.json("the body", body);
    String requestId = CaptureProtocol.id(request, "request_id");
    int samples = CaptureProtocol.count(request, "samples", source.describe().maxSamples());
    SampleSource.Block block = source.capture(requestId, samples);
    BlockHeader header =
        new BlockHeader(
            requestId,
            block.bootId(),
            block.streamId(),
            block.firstSample(),
            block.iq().samples(),
            block.iq().channels(),
            block.overflow());
    exchange.getResponseHeaders().set(CaptureProtocol.BLOCK_HEADER, Json.line(Json.fields(header)));
    send(exchange, 200, "application/octet-stream", block.iq().toBytes());
  }

  private static void refuse(HttpExchange exchange, int status, String error, String message)
      throws IOException {
    sendJson(exchange, status, Json.object().put("error", error).put("message", message));
  }

  private static void sendJson(HttpExchange exchange, int status, JsonNode json)
      throws IOException {
    byte[] body = (Json.line(json) + "\n").getBytes(StandardCharsets.UTF_8);
    send(exchange, status, "application/json", body);
  }

  private static void send(HttpExchange exchange, int status, String type, byte[] body)
      throws IOException {
    exchange.getResponseHeaders().set("Content-Type", type);
    exchange.sendResponseHeaders(status, body.length);
    try (OutputStream out = exchange.getResponseBody()) {
      out.write(body);
    }
  }
}
