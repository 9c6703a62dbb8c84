package dev.mislab.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Headless Firefox, driven through its own Marionette protocol on loopback. */
public final class Firefox implements AutoCloseable {
  private final Path downloads;
  private final Process process;
  private final Socket socket;
  private final InputStream in;
  private int lastId;

  /** Starts a browser that keeps its profile and its downloads in a folder. */
  public Firefox(Path folder) throws IOException {
    String program = Programs.require("firefox-esr");
    int port = Programs.freePort();
    downloads = Files.createDirectories(folder.resolve("downloads"));
    Path profile = Files.createDirectories(folder.resolve("profile"));
    Files.writeString(profile.resolve("user.js"), preferences(port));
    ProcessBuilder builder =
        new ProcessBuilder(
                program,
                "--headless",
                "--marionette",
                "--offline",
                "--no-remote",
                "--profile",
                profile.toString())
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("firefox.log").toFile());
    builder
        .environment()
        .putAll(Map.of("HOME", folder.toString(), "MOZ_CRASHREPORTER_DISABLE", "1"));
    process = builder.start();
    try {
      socket =
          await()
              .atMost(Browser.PATIENCE)
              .ignoreException(ConnectException.class)
              .until(() -> new Socket(InetAddress.getLoopbackAddress(), port), Objects::nonNull);
      socket.setSoTimeout((int) Browser.PATIENCE.toMillis());
      in = new BufferedInputStream(socket.getInputStream());
      receive();
      call("WebDriver:NewSession", Map.of());
    } catch (IOException | RuntimeException | AssertionError e) {
      kill();
      throw e;
    }
  }

  public void open(Object url) throws IOException {
    call("WebDriver:Navigate", Map.of("url", url.toString()));
  }

  /** The value of a JavaScript expression in the page. */
  public JsonNode evaluate(String expression) throws IOException {
    return call(
            "WebDriver:ExecuteScript", Map.of("script", "return " + expression, "args", List.of()))
        .path("value");
  }

  /** Waits for a file that the page has saved. */
  public Path downloaded(String name) {
    Path file = downloads.resolve(name);
    await().atMost(Browser.PATIENCE).until(() -> file.toFile().length() > 0);
    return file;
  }

  @Override
  public void close() throws IOException {
    kill();
    socket.close();
  }

  /** Nothing is looked up or fetched in the background, and downloads need no dialogue. */
  private String preferences(int port) {
    Map<String, Object> values =
        new TreeMap<>(
            Map.of(
                "marionette.port",
                port,
                "browser.download.folderList",
                2,
                "browser.download.dir",
                downloads.toString(),
                "network.dns.disabled",
                true,
                "network.proxy.type",
                0));
    for (String off :
        List.of(
            "app.update.auto",
            "app.normandy.enabled",
            "browser.download.alwaysOpenPanel",
            "browser.region.update.enabled",
            "browser.safebrowsing.downloads.enabled",
            "datareporting.policy.dataSubmissionEnabled",
            "extensions.update.enabled",
            "network.captive-portal-service.enabled",
            "network.connectivity-service.enabled",
            "network.manage-offline-status",
            "toolkit.telemetry.enabled")) {
      values.put(off, false);
    }
    return values.entrySet().stream()
        .map(
            entry ->
                Text.format(
                    "user_pref(\"%s\", %s);%n",
                    entry.getKey(), Json.line(Json.tree(entry.getValue()))))
        .collect(Collectors.joining());
  }

  private JsonNode call(String command, Object parameters) throws IOException {
    byte[] json =
        Json.line(Json.tree(List.of(0, ++lastId, command, parameters)))
            .getBytes(StandardCharsets.UTF_8);
    socket.getOutputStream().write((json.length + ":").getBytes(StandardCharsets.US_ASCII));
    socket.getOutputStream().write(json);
    JsonNode reply = receive();
    assertThat(reply.get(2).isNull()).as("%s: %s", command, reply.get(2)).isTrue();
    return reply.get(3);
  }

  /** A message is its length in bytes, a colon, and JSON. */
  private JsonNode receive() throws IOException {
    int length = 0;
    for (int digit = in.read(); digit != ':'; digit = in.read()) {
      if (digit < 0) {
        throw new EOFException("Firefox has closed the connection");
      }
      length = 10 * length + digit - '0';
    }
    return Json.parse(in.readNBytes(length));
  }

  private void kill() {
    List<ProcessHandle> all =
        Stream.concat(Stream.of(process.toHandle()), process.descendants()).toList();
    all.forEach(ProcessHandle::destroyForcibly);
    process.onExit().join();
  }
}
