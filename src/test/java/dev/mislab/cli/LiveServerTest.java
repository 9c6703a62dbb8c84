package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.web.LivePage;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.testing.Browser;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LiveServerTest {
  @TempDir private Path temp;

  @Test
  void controlsNeedTheTokenThisOriginAndALocalHost() throws IOException {
    try (WatchedRun run = new WatchedRun("demo", "--out", folder())) {
      URI page = run.address();
      assertThat(page.getHost()).isEqualTo("127.0.0.1");
      for (String line : List.of("POST /pause", "POST /stop", "GET /status/a/visible")) {
        PageRequest good = PageRequest.of(page, line);
        for (PageRequest bad :
            List.of(
                good.with("Authorization", ""),
                good.with("Authorization", "Bearer " + "0".repeat(32)),
                good.with("Origin", "http://other.invalid"),
                good.with("Origin", "null"),
                good.with("Origin", "http://127.0.0.1:1"),
                good.with("Host", "other.invalid").with("Origin", "http://other.invalid"),
                good.with("Host", "localhost.other.invalid").with("Origin", ""))) {
          assertThat(bad.status()).as("%s", bad).isEqualTo(403);
        }
      }
      assertThat(PageRequest.of(page, "GET /stop").status()).isEqualTo(404);
      assertThat(status(page, "hidden").path("request").asText()).isEqualTo("run");

      PageRequest tunnelled =
          PageRequest.of(page, "POST /stop")
              .with("Host", "localhost:8080")
              .with("Origin", "http://localhost:8080");
      assertThat(tunnelled.status()).isEqualTo(202);
      assertThat(run.exitCode()).isEqualTo(130);
    }
  }

  @Test
  void stalledBrowsersDoNotHoldTheCampaignUp() throws IOException {
    List<Socket> stalled = new ArrayList<>();
    try (WatchedRun run = startPaused(0.1)) {
      URI page = run.address();
      for (int i = 0; i < 8; i++) {
        stalled.add(PageRequest.of(page, "GET /echarts.js").send());
        Socket halfSent = new Socket(page.getHost(), page.getPort());
        halfSent.getOutputStream().write("GET / HT".getBytes(StandardCharsets.UTF_8));
        stalled.add(halfSent);
      }
      assertThat(PageRequest.of(page, "POST /continue").status()).isEqualTo(202);

      assertThat(run.exitCode()).isZero();
      try (Stream<Path> files = Files.list(folder())) {
        assertThat(files.filter(Files::isRegularFile))
            .noneMatch(file -> holds(file, page.getFragment()));
      }
    } finally {
      for (Socket socket : stalled) {
        socket.close();
      }
    }
  }

  @Test
  void estimatesOnlyForAVisiblePage() throws IOException {
    try (WatchedRun run = startPaused(0.5)) {
      URI page = run.address();
      PageRequest.of(page, "POST /continue").status();
      await()
          .atMost(Browser.PATIENCE)
          .until(() -> status(page, "hidden").path("complete").size() > 1);
      PageRequest.of(page, "POST /pause").status();
      status(page, "hidden");
      assertThat(status(page, "hidden").path("estimate").isNull()).isTrue();

      await().atMost(Browser.PATIENCE).until(() -> status(page, "visible").hasNonNull("estimate"));
      run.interrupt();
      await().atMost(Browser.PATIENCE).until(() -> status(page, "visible").hasNonNull("ending"));
    }
  }

  @Test
  void aFinishedRunThatIsResumedShowsItsCountAndOffersNoPause() throws IOException {
    Cli.json("run", CampaignText.small().writeTo(temp.resolve("c.toml")), "--out", folder());
    RunFolder run = RunFolder.open(folder());
    RunMonitor monitor = RunMonitor.unwatched();
    monitor.enter(Phase.ESTIMATING);
    try (LivePage page = new LivePage(run.settings(), FitOptions.of(Method.AUTO), monitor, 0)) {
      page.begun(run);
      JsonNode status = status(URI.create(page.address()), "hidden");

      assertThat(
              List.of(
                  status.get("done").asInt(),
                  status.get("total").asInt(),
                  status.get("complete").size()))
          .containsExactly(153, 153, 9);
      assertThat(status.get("driving").asBoolean(true)).isFalse();
      page.failed(true, "");
      status(URI.create(page.address()), "hidden");
    }
  }

  @Test
  void aPortThatIsTakenOrImpossibleIsRefusedBeforeAnythingIsMeasured() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      for (int port : new int[] {taken.getLocalPort(), 65536}) {
        Cli cli = Cli.run("demo", "--out", folder(), "--ui-port", port);
        assertThat(cli.exitCode()).isEqualTo(2);
        assertThat(cli.err()).contains("--ui-port", String.valueOf(port));
        assertThat(folder()).doesNotExist();
      }
    }
  }

  private WatchedRun startPaused(double timeScale) throws IOException {
    Path file =
        CampaignText.small().with("sim.time_scale = " + timeScale).writeTo(temp.resolve("c.toml"));
    WatchedRun run = new WatchedRun("run", file, "--out", folder());
    assertThat(PageRequest.of(run.address(), "POST /pause").status()).isEqualTo(202);
    return run;
  }

  private static JsonNode status(URI page, String visibility) throws IOException {
    return PageRequest.of(page, "GET /status/test/" + visibility).json();
  }

  private static boolean holds(Path file, String text) {
    try {
      return Files.readString(file, StandardCharsets.ISO_8859_1).contains(text);
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }

  private Path folder() {
    return temp.resolve("run");
  }
}
