package dev.mislab.device.conform;

import static dev.mislab.device.capture.CaptureProtocol.CAPTURE_PATH;
import static dev.mislab.device.capture.CaptureProtocol.DESCRIPTION_PATH;
import static dev.mislab.device.capture.CaptureProtocol.request;
import static dev.mislab.device.conform.CaptureProbe.requireError;
import static dev.mislab.device.conform.Violation.require;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import dev.mislab.base.Secret;
import dev.mislab.base.Text;
import dev.mislab.device.capture.BlockHeader;
import dev.mislab.device.capture.CaptureProtocol;
import dev.mislab.device.capture.HttpLink.Response;
import dev.mislab.device.capture.ServiceDescription;
import dev.mislab.device.conform.CaptureProbe.Block;
import dev.mislab.math.IqBlock;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** Tests a capture service against capture.md. */
public final class CaptureConformance {
  private static final int USUAL_SAMPLES = 1024;

  /** Filters overshoot a little. Unscaled integers and swapped bytes are far beyond this. */
  private static final double FULL_SCALE_WITH_MARGIN = 2;

  private final CaptureProbe probe;
  private final ConformanceReport report = new ConformanceReport("firmware-protocol/capture.md");

  private CaptureConformance(CaptureProbe probe) {
    this.probe = probe;
  }

  public static ConformanceReport test(URI service, Optional<Secret> token, Duration timeout) {
    try (CaptureProbe probe = new CaptureProbe(service, token, timeout)) {
      return new CaptureConformance(probe).testAll(token.isPresent());
    }
  }

  private ConformanceReport testAll(boolean hasToken) {
    probe.requireAdmission();
    report.test("C1", "HTTP with a Content-Length, uncompressed", this::transport);
    if (report.test("C3", "the description", this::description)) {
      testCaptures(probe.describe());
    } else {
      report.untested("C5", "captures, and all rules on them", "they need a description");
    }
    report.test("C12", "other paths are not found", this::notFound);
    if (hasToken) {
      report.test("C13", "every path needs the token", this::token);
    } else {
      report.untested("C13", "every path needs the token", "no token was given");
    }
    report.untested(
        "C9",
        "samples are later than the request",
        "mislab check measures this by switching the surface");
    report.untested(
        "C10", "samples are consecutive", "a campaign tests this on the pilots of every block");
    report.untested(
        "C14", "a silent radio is reported", "stop the radio, and see that a capture gets 503");
    return report;
  }

  private void testCaptures(ServiceDescription radio) {
    int usual = Math.min(USUAL_SAMPLES, radio.maxSamples());
    report.test(
        "C2",
        "unknown fields are ignored",
        () -> probe.capture(radio, request("c2", usual).put("unknown", true)));
    report.test("C5", "the block's header", () -> header(radio, usual));
    report.test("C6", "the block's size", () -> size(radio, usual));
    report.test("C7", "finite values within full scale", () -> values(radio, usual));
    report.test("C8", "blocks never overlap or repeat", () -> noOverlap(radio, usual));
    report.test("C11", "bad requests are refused", () -> badRequests(radio));
    report.test("C4", "the description does not change", () -> unchanged(radio));
  }

  private void transport() {
    for (Response response : List.of(probe.get(DESCRIPTION_PATH), probe.post(CAPTURE_PATH))) {
      String encoding = response.headers().getOrDefault("content-encoding", "identity");
      require(encoding.equals("identity"), "a reply is encoded as %s", Text.quote(encoding));
    }
  }

  private void description() {
    ServiceDescription radio = probe.describe();
    int given = radio.maxSamples();
    int most = CaptureProtocol.maxSamples(radio.channels());
    require(given <= most, "max_samples is %d, and only %d fit in 32 MiB", given, most);
  }

  private void unchanged(ServiceDescription first) {
    List<String> free = List.of("stream_id", "next_sample");
    JsonNode before = first.toJson().remove(free);
    JsonNode after = probe.describe().toJson().remove(free);
    require(before.equals(after), "it changed from %s to %s", before, after);
  }

  private void header(ServiceDescription radio, int samples) {
    String longestId = "Az09._-" + "x".repeat(57);
    String streamBefore = probe.describe().streamId();
    BlockHeader block = probe.capture(radio, request(longestId, samples)).header();
    boolean steady = probe.describe().streamId().equals(streamBefore);
    requireField("request_id", block.requestId(), longestId);
    requireField("boot_id", block.bootId(), radio.bootId());
    requireField("samples", block.samples(), samples);
    requireField("channels", block.channels(), radio.channels());
    if (steady) {
      requireField("stream_id", block.streamId(), streamBefore);
    }
  }

  private void size(ServiceDescription radio, int usual) {
    int longest =
        (int)
            Math.max(
                1,
                Math.min(radio.maxSamples(), radio.sampleRateHz() * CaptureProbe.LONGEST_BLOCK_S));
    for (int samples : new int[] {1, usual, longest}) {
      int bytes = probe.capture(radio, request("c6", samples)).body().length;
      int expected = samples * radio.channels() * IqBlock.BYTES_PER_SAMPLE;
      require(
          bytes == expected,
          "%d samples of %d channels came as %d bytes, not %d",
          samples,
          radio.channels(),
          bytes,
          expected);
    }
  }

  private void values(ServiceDescription radio, int samples) {
    FloatBuffer values =
        ByteBuffer.wrap(probe.capture(radio, request("c7", samples)).body())
            .order(ByteOrder.LITTLE_ENDIAN)
            .asFloatBuffer();
    while (values.hasRemaining()) {
      float value = values.get();
      require(
          Math.abs(value) <= FULL_SCALE_WITH_MARGIN,
          "a value is %s; send little-endian floats from -1 to 1",
          value);
    }
  }

  private void noOverlap(ServiceDescription radio, int samples) {
    Block previous = probe.capture(radio, request("c8", samples));
    for (int i = 0; i < 3; i++) {
      ServiceDescription promise = probe.describe();
      Block next = probe.capture(radio, request("c8", samples));
      requireFrom(
          next.header(),
          previous.header().streamId(),
          previous.header().firstSample() + samples,
          "the last block ended at");
      requireFrom(next.header(), promise.streamId(), promise.nextSample(), "next_sample was");
      // A recording may repeat, and so may an emulator without noise. A real radio cannot.
      require(
          radio.simulated() || !Arrays.equals(next.body(), previous.body()),
          "two blocks hold the very same values");
      previous = next;
    }
  }

  private void badRequests(ServiceDescription radio) {
    List<String> bodies =
        List.of(
            "hello",
            "[]",
            "{\"samples\":1}",
            "{\"request_id\":\"c11\"}",
            Json.line(request("two words", 1)),
            Json.line(request("x".repeat(65), 1)),
            Json.line(request("c11", 0)),
            Json.line(request("c11", radio.maxSamples() + 1)),
            Json.line(request("c11", 1).put("samples", "1")),
            Json.line(request("c11", 1).put("samples", 1.5)),
            Json.line(
                request("c11", 1).put("padding", "0".repeat(CaptureProtocol.MAX_JSON_BYTES))));
    for (String body : bodies) {
      requireError(Text.quote(body), probe.post(CAPTURE_PATH, body), 400, "bad_request");
    }
    probe.capture(radio, request("c11", 1));
  }

  private void notFound() {
    requireError("GET /v1/nothing", probe.get("/v1/nothing"), 404, "not_found");
    requireError("POST /v1/nothing", probe.post("/v1/nothing"), 404, "not_found");
  }

  private void token() {
    for (Optional<Secret> wrong :
        List.of(Optional.<Secret>empty(), Optional.of(new Secret("not-the-token")))) {
      String how = wrong.isEmpty() ? " without a token" : " with a wrong token";
      try (CaptureProbe stranger = probe.withToken(wrong)) {
        requireError("a description" + how, stranger.get(DESCRIPTION_PATH), 401, "unauthorized");
        requireError("a capture" + how, stranger.post(CAPTURE_PATH), 401, "unauthorized");
        requireError("another path" + how, stranger.get("/v1/nothing"), 401, "unauthorized");
      }
    }
  }

  private static void requireFrom(BlockHeader block, String stream, long earliest, String because) {
    require(
        !block.streamId().equals(stream) || block.firstSample() >= earliest,
        "a block begins at sample %d, but %s %d",
        block.firstSample(),
        because,
        earliest);
  }

  private static void requireField(String name, Object given, Object expected) {
    require(given.equals(expected), "%s is %s, not %s", name, given, expected);
  }
}
