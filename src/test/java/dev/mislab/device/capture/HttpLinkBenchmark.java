package dev.mislab.device.capture;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Deadline;
import dev.mislab.base.Text;
import dev.mislab.base.WebServer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Times the fetching of one snapshot's samples by {@link HttpLink} and by the JDK's client. The
 * latter works on threads of its own, so the time is the median wall time of alternating requests.
 */
@Tag("slow")
class HttpLinkBenchmark {
  private static final int BLOCK_BYTES = 38_000;
  private static final int SNAPSHOTS = 3136;
  private static final Duration TIMEOUT = Duration.ofSeconds(10);

  @Test
  void fetchingBlocks() throws Exception {
    byte[] block = new byte[BLOCK_BYTES];
    WebServer server =
        new WebServer("blocks", new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 1);
    server.start(
        exchange -> {
          try (exchange) {
            exchange.getRequestBody().readAllBytes();
            exchange.sendResponseHeaders(200, block.length);
            exchange.getResponseBody().write(block);
          }
        });
    URI service = URI.create(server.address());
    HttpClient client =
        HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
    HttpRequest request =
        HttpRequest.newBuilder(service).POST(HttpRequest.BodyPublishers.ofString("{}")).build();
    try (HttpLink link = new HttpLink(service, Optional.empty())) {
      Callable<byte[]> ours =
          () -> link.exchange("POST", "/", "{}", BLOCK_BYTES, Deadline.after(TIMEOUT)).body();
      // Only the asynchronous call can put a time-out on the body.
      Callable<byte[]> jdk =
          () ->
              client
                  .sendAsync(request, BodyHandlers.ofByteArray())
                  .get(TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)
                  .body();
      for (int campaign = 1; campaign <= 3; campaign++) {
        compare(campaign, ours, jdk);
      }
    } finally {
      server.close();
    }
  }

  private static void compare(int campaign, Callable<byte[]> ours, Callable<byte[]> jdk)
      throws Exception {
    double[] oursMs = new double[SNAPSHOTS];
    double[] jdkMs = new double[SNAPSHOTS];
    for (int i = 0; i < SNAPSHOTS; i++) {
      oursMs[i] = millis(ours);
      jdkMs[i] = millis(jdk);
    }
    Arrays.sort(oursMs);
    Arrays.sort(jdkMs);
    int middle = SNAPSHOTS / 2;
    System.out.println(
        Text.format(
            "campaign %d: HttpLink %.3f ms, HttpClient %.3f ms, ratio %.1f",
            campaign, oursMs[middle], jdkMs[middle], jdkMs[middle] / oursMs[middle]));
  }

  private static double millis(Callable<byte[]> fetch) throws Exception {
    long start = System.nanoTime();
    int bytes = fetch.call().length;
    double millis = (System.nanoTime() - start) / 1e6;
    assertThat(bytes).isEqualTo(BLOCK_BYTES);
    return millis;
  }
}
