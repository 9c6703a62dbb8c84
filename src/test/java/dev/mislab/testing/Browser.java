package dev.mislab.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** Headless Chromium, driven through the WebDriver protocol by the installed chromedriver. */
public final class Browser implements AutoCloseable {
  public static final Duration PATIENCE = Duration.ofMinutes(2);

  /** An expression whose value lists the numbers that cannot be read, and counts all. */
  public static final String CUT_DIGITS =
      Resources.text(Browser.class, "cut-digits.js").replaceFirst("^(//.*\\n)+", "");

  private static final String CHARTS_FIT =
      "[...document.querySelectorAll('.chart canvas')].every(c => c.clientWidth === c.closest('.chart').clientWidth)";

  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final Path downloads;
  private final Process driver;
  private String address;

  /** Starts a browser that keeps its profile and its downloads in a folder. */
  public Browser(Path folder) throws IOException {
    String chromium = Programs.require("chromium");
    int port = Programs.freePort();
    downloads = Files.createDirectories(folder.resolve("downloads"));
    address = "http://127.0.0.1:" + port;
    driver =
        new ProcessBuilder(Programs.require("chromedriver"), "--port=" + port)
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("chromedriver.log").toFile())
            .start();
    try {
      await()
          .atMost(PATIENCE)
          .ignoreException(UncheckedIOException.class)
          .until(() -> send(HttpRequest.newBuilder(), "/status").path("ready").asBoolean());
      Object wanted = Map.of("capabilities", Map.of("alwaysMatch", capabilities(chromium, folder)));
      address += "/session/" + post("/session", wanted).path("sessionId").asText();
    } catch (RuntimeException | AssertionError e) {
      kill();
      throw e;
    }
  }

  /** Opens a page, and forgets what earlier ones logged. */
  public void open(Object url) {
    post("/url", Map.of("url", "about:blank"));
    log("browser");
    log("performance");
    post("/url", Map.of("url", url.toString()));
  }

  public void setWidth(int pixels) {
    Object screen = Map.of("width", pixels, "height", 800, "deviceScaleFactor", 1, "mobile", false);
    post(
        "/goog/cdp/execute", Map.of("cmd", "Emulation.setDeviceMetricsOverride", "params", screen));
  }

  /** The value of a JavaScript expression in the page. */
  public JsonNode evaluate(String expression) {
    return post("/execute/sync", Map.of("script", "return " + expression, "args", List.of()));
  }

  /** The text that a user sees in an element. */
  public String text(String selector) {
    return send(HttpRequest.newBuilder(), element(selector) + "/text").asText();
  }

  public void awaitText(String selector, Predicate<String> wanted) {
    await().atMost(PATIENCE).until(() -> text(selector), wanted);
  }

  public void click(String selector) {
    post(element(selector) + "/click", Map.of());
  }

  /** Replaces the text of a field. A line break presses Enter. */
  public void type(String selector, String text) {
    post(element(selector) + "/clear", Map.of());
    post(element(selector) + "/value", Map.of("text", text));
  }

  /** Types into whatever has the focus. A line break presses Enter. */
  public void press(String keys) {
    String focused = send(HttpRequest.newBuilder(), "/element/active").elements().next().asText();
    post("/element/" + focused + "/value", Map.of("text", keys));
  }

  /** Drags the mouse from one element to another in a single jump. */
  public void drag(String from, String to) {
    List<Object> steps =
        List.of(
            pointAt(from),
            Map.of("type", "pointerDown", "button", 0),
            pointAt(to),
            Map.of("type", "pointerUp", "button", 0));
    post(
        "/actions",
        Map.of("actions", List.of(Map.of("type", "pointer", "id", "mouse", "actions", steps))));
  }

  private Object pointAt(String selector) {
    JsonNode found = post("/element", Map.of("using", "css selector", "value", selector));
    return Map.of("type", "pointerMove", "duration", 0, "origin", found, "x", 0, "y", 0);
  }

  /** Saves a picture of the whole page. */
  public void screenshot(Path file) throws IOException {
    JsonNode size = evaluate("[innerWidth, document.documentElement.scrollHeight]");
    Object clip = Map.of("x", 0, "y", 0, "width", size.get(0), "height", size.get(1), "scale", 1);
    Object params = Map.of("captureBeyondViewport", true, "clip", clip);
    JsonNode picture =
        post("/goog/cdp/execute", Map.of("cmd", "Page.captureScreenshot", "params", params));
    Files.write(file, Base64.getDecoder().decode(picture.path("data").asText()));
  }

  /** Waits for a file that the page has saved. */
  public Path downloaded(String name) {
    Path file = downloads.resolve(name);
    await().atMost(PATIENCE).until(() -> file.toFile().length() > 0);
    return file;
  }

  /**
   * Requires an empty console, and that the page asked for nothing but addresses under this one.
   */
  public void assertQuietAndWithin(String prefix) throws IOException {
    assertThat(log("browser")).isEmpty();
    List<String> requests = new ArrayList<>();
    for (JsonNode entry : log("performance")) {
      JsonNode event = Json.parse(entry.path("message").asText()).path("message");
      if (event.path("method").asText().equals("Network.requestWillBeSent")) {
        requests.add(event.at("/params/request/url").asText());
      }
    }
    assertThat(requests)
        .isNotEmpty()
        .allMatch(url -> url.startsWith(prefix) || url.startsWith("data:"));
  }

  public void assertFitsWidth() {
    String overflow = "document.documentElement.scrollWidth - document.documentElement.clientWidth";
    assertThat(evaluate(overflow).asInt()).as("pixels past the right edge").isZero();
  }

  /**
   * Requires that every number on the page, also in a plot, is whole and in sight: not clipped, not
   * past an edge, not broken over lines, and not under another. Returns how many were measured.
   */
  public int assertNoDigitIsCut() {
    assertFitsWidth();
    await().atMost(PATIENCE).until(() -> evaluate(CHARTS_FIT).asBoolean());
    JsonNode found = evaluate(CUT_DIGITS);
    assertThat(found.path("faults")).isEmpty();
    return found.path("measured").asInt();
  }

  @Override
  public void close() {
    try {
      send(HttpRequest.newBuilder().DELETE(), "");
    } finally {
      kill();
    }
  }

  private Map<String, Object> capabilities(String chromium, Path folder) {
    List<String> flags =
        new ArrayList<>(
            List.of(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--disable-dev-shm-usage",
                "--no-proxy-server",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--window-size=1280,800",
                "--user-data-dir=" + folder.resolve("profile")));
    if (System.getProperty("user.name").equals("root")) {
      flags.add("--no-sandbox");
    }
    Object preferences =
        Map.of(
            "download.default_directory",
            downloads.toString(),
            "profile.default_content_setting_values.automatic_downloads",
            1);
    return Map.of(
        "goog:chromeOptions", Map.of("binary", chromium, "args", flags, "prefs", preferences),
        "goog:loggingPrefs", Map.of("browser", "ALL", "performance", "ALL"));
  }

  private void kill() {
    driver.descendants().forEach(ProcessHandle::destroyForcibly);
    driver.destroyForcibly();
  }

  private JsonNode log(String type) {
    return post("/se/log", Map.of("type", type));
  }

  private String element(String selector) {
    JsonNode found = post("/element", Map.of("using", "css selector", "value", selector));
    return "/element/" + found.elements().next().asText();
  }

  private JsonNode post(String path, Object body) {
    String json = Json.line(Json.tree(body));
    return send(HttpRequest.newBuilder().POST(HttpRequest.BodyPublishers.ofString(json)), path);
  }

  private JsonNode send(HttpRequest.Builder request, String path) {
    try {
      HttpResponse<String> reply =
          http.send(
              request.uri(URI.create(address + path)).timeout(PATIENCE).build(),
              HttpResponse.BodyHandlers.ofString());
      assertThat(reply.statusCode()).as("%s: %s", path, reply.body()).isEqualTo(200);
      return Json.parse(reply.body()).path("value");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }
}
