package dev.mislab.device.conform;

import static dev.mislab.device.conform.Violation.require;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Deadline;
import dev.mislab.base.Json;
import dev.mislab.base.Secret;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.capture.BlockHeader;
import dev.mislab.device.capture.CaptureProtocol;
import dev.mislab.device.capture.HttpLink;
import dev.mislab.device.capture.HttpLink.Response;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.device.capture.ServiceDescription;
import java.io.IOException;
import java.net.ConnectException;
import java.net.ProtocolException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.UnknownHostException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Optional;

/** A client of a capture service that can misbehave. */
final class CaptureProbe implements AutoCloseable {
  static final double LONGEST_BLOCK_S = 2;

  record Block(BlockHeader header, byte[] body) {}

  private final URI service;
  private final Duration timeout;
  private final HttpLink link;

  CaptureProbe(URI service, Optional<Secret> token, Duration timeout) {
    this.service = service;
    this.timeout = timeout;
    link = new HttpLink(service, token);
  }

  CaptureProbe withToken(Optional<Secret> other) {
    return new CaptureProbe(service, other, timeout);
  }

  /** A service that is absent, or will not let us in, has broken no rule. */
  void requireAdmission() {
    int status;
    try {
      status = get(CaptureProtocol.DESCRIPTION_PATH).status();
    } catch (Violation reportedUnderC1) {
      return;
    }
    if (status == 401) {
      throw DeviceException.fatal(
          "the capture service at %s wants another token; put it in %s, or use --token-file",
          service, RadioSettings.TOKEN_VARIABLE);
    }
  }

  Response get(String path) {
    return exchange("GET", path, "", Duration.ZERO);
  }

  /** Asks for one sample. */
  Response post(String path) {
    return post(path, Json.line(CaptureProtocol.request("conform", 1)));
  }

  Response post(String path, String body) {
    return exchange("POST", path, body, Duration.ZERO);
  }

  ServiceDescription describe() {
    Response response = get(CaptureProtocol.DESCRIPTION_PATH);
    requireOk("a request for the description", response);
    return parsed("in the description, ", response::description);
  }

  /** The samples' own length, up to that of the longest block tried, is added to the time-out. */
  Block capture(ServiceDescription radio, JsonNode request) {
    double seconds =
        Math.min(LONGEST_BLOCK_S, request.path("samples").asInt() / radio.sampleRateHz());
    Duration length = Duration.ofNanos(Math.round(1e9 * seconds));
    Response response = exchange("POST", CaptureProtocol.CAPTURE_PATH, Json.line(request), length);
    requireOk("the request " + request, response);
    return new Block(parsed("in the reply to a capture, ", response::block), response.body());
  }

  static void requireError(String what, Response response, int status, String error) {
    require(
        response.status() == status, "%s was answered %d, not %d", what, response.status(), status);
    JsonNode body =
        parsed("", () -> CaptureProtocol.json("the answer to " + what, response.body()));
    require(
        body.path("error").asText().equals(error) && body.path("message").isTextual(),
        "the answer to %s must have a message and the error \"%s\"",
        what,
        error);
  }

  @Override
  public void close() {
    link.close();
  }

  private Response exchange(String method, String path, String body, Duration extra) {
    try {
      return link.exchange(
          method, path, body, CaptureProtocol.MAX_BLOCK_BYTES, Deadline.after(timeout.plus(extra)));
    } catch (ConnectException | UnknownHostException e) {
      throw DeviceException.reconnect(
              "cannot reach a capture service at %s; start it, and check the address", service)
          .because(e);
    } catch (SocketTimeoutException e) {
      throw new Violation(
          "%s %s got no whole answer within %d ms", method, path, timeout.plus(extra).toMillis());
    } catch (IOException e) {
      StoppedException.throwIfInterrupted();
      throw new Violation("%s %s failed: %s", method, path, e.getMessage());
    }
  }

  private static void requireOk(String what, Response response) {
    if (response.status() != 200) {
      String body = new String(response.body(), StandardCharsets.UTF_8).strip();
      throw new Violation("%s was answered %d: %s", what, response.status(), Text.quote(body));
    }
  }

  private static <T> T parsed(String place, Parser<T> parser) {
    try {
      return parser.parse();
    } catch (ProtocolException e) {
      throw new Violation("%s", place + e.getMessage());
    }
  }

  private interface Parser<T> {
    T parse() throws ProtocolException;
  }
}
