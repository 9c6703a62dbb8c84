package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.campaign.plan.StageKind;
import dev.mislab.campaign.sim.stage.StageRig;
import dev.mislab.device.StagePoint;
import dev.mislab.testing.Browser;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** {@code mislab control} in the test's JVM, and a plain client of it. */
final class Controlled implements AutoCloseable {
  /** Few antennas and a strong signal, on instant devices. */
  static final CampaignText CLEAR =
      CampaignText.small().with("radio.rx = 2", "radio.tx = 2", "sim.snr_db = 40");

  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  record Reply(int status, JsonNode json) {}

  private final RunningService service;

  Controlled(Path folder, CampaignText campaign, String... options) throws IOException {
    Path file = campaign.writeTo(folder.resolve("control.toml"));
    service = new RunningService(Stream.concat(Stream.of("control", file), Stream.of(options)));
    assertThat(service.announced().has("url")).as("%s", service.announced()).isTrue();
  }

  /** A stage whose carriage a test can watch. */
  static StageRig stage(StageKind kind) {
    return new StageRig("driver = '" + kind + "'\nstage_ringing_mm = 0", StageRig.TRAVEL, 0.01);
  }

  /** With no origin, and so slow that crossing the travel takes some 20 s. */
  static CampaignText on(StageRig rig, StageKind kind) {
    return CLEAR
        .with("stage.driver = '" + kind + "'", "stage.port = '" + rig.settings().port() + "'")
        .with("stage.speed_mm_s = 0.1", "stage.timeout_ms = 10000", "stage.settle_ms = 0")
        .with("stage.microstep_x_um = 0.15625", "stage.microstep_y_um = 0.15625");
  }

  static void awaitMotion(StageRig rig, StagePoint from) {
    await()
        .pollInterval(Duration.ofMillis(5))
        .atMost(Browser.PATIENCE)
        .until(() -> rig.truePosition().distanceMm(from) > 0.05);
  }

  /**
   * Requires that the carriage has stopped well short of a target, and that the server knows where.
   */
  void assertHaltedBefore(StageRig rig, StagePoint target) {
    await()
        .pollInterval(Duration.ofMillis(20))
        .atMost(Browser.PATIENCE)
        .until(() -> !state().path("moving").asBoolean());
    StagePoint halted = rig.truePosition();
    assertThat(halted.distanceMm(target)).isGreaterThan(1);
    assertThat(place(state()).distanceMm(halted)).isLessThan(0.02);
    await()
        .during(Duration.ofMillis(50))
        .pollInterval(Duration.ofMillis(10))
        .until(() -> rig.truePosition().equals(halted));
  }

  static StagePoint place(JsonNode reply) {
    assertThat(reply.path("x_mm").isNumber()).as("%s", reply).isTrue();
    return new StagePoint(reply.path("x_mm").asDouble(), reply.path("y_mm").asDouble());
  }

  String url() {
    return service.announced().path("url").asText();
  }

  String api() {
    return service.announced().path("api").asText();
  }

  JsonNode state() {
    return send("state", HttpRequest.newBuilder()).join().json();
  }

  /** The reply to a request that must succeed. Single quotes in the body stand for double ones. */
  JsonNode post(String route, String body) {
    Reply reply = begin(route, body).join();
    assertThat(reply.status()).as("%s", reply.json()).isEqualTo(200);
    return reply.json();
  }

  CompletableFuture<Reply> begin(String route, String body) {
    return send(
        route,
        HttpRequest.newBuilder()
            .POST(HttpRequest.BodyPublishers.ofString(body.replace('\'', '"'))));
  }

  void assertFails(String route, String body, int status, String code, String message) {
    Reply reply = begin(route, body).join();
    assertThat(reply.json().path("error").asText()).as("%s %s", route, body).contains(message);
    assertThat(reply.json().path("code").asText()).isEqualTo(code);
    assertThat(reply.status()).isEqualTo(status);
  }

  @Override
  public void close() {
    service.close();
  }

  private CompletableFuture<Reply> send(String route, HttpRequest.Builder request) {
    request
        .uri(URI.create(api() + "/v1/" + route))
        .timeout(Browser.PATIENCE)
        .header("Authorization", "Bearer " + service.announced().path("token").asText());
    return HTTP.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString())
        .thenApply(reply -> new Reply(reply.statusCode(), new Cli(0, reply.body(), "").parsed()));
  }
}
