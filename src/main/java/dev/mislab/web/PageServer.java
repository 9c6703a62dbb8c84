package dev.mislab.web;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.mislab.base.Daemons;
import dev.mislab.base.HttpServers;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.RequestOrigin;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import dev.mislab.campaign.progress.RunMonitor.Request;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The HTTP side of the live page: its files, its status and its three controls. */
final class PageServer implements AutoCloseable {
  private static final byte[] LOOPBACK = {127, 0, 0, 1};
  private static final int THREADS = 32;
  private static final Pattern POLL = Pattern.compile("GET /status/(\\w{1,32})/(visible|hidden)");
  private static final Map<String, Request> CONTROLS =
      Map.of(
          "POST /pause", Request.PAUSE, "POST /continue", Request.RUN, "POST /stop", Request.STOP);
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; connect-src 'self';"
          + " img-src data:; frame-ancestors 'none'";

  /** One page's request for the status. */
  record Poll(String viewer, boolean visible, HttpExchange exchange) {
    void reply(JsonNode status) throws IOException {
      send(exchange, 200, "application/json", Json.line(status));
    }
  }

  /** Answers polls. */
  interface StatusSource {
    void answer(Poll poll) throws IOException;
  }

  private record Asset(String type, String text) {}

  private final Map<String, Asset> assets =
      Map.of(
          "GET /", asset("text/html", "live.html"),
          "GET /page.css", asset("text/css", "/dev/mislab/pages/page.css"),
          "GET /charts.js", asset("text/javascript", "/dev/mislab/pages/charts.js"),
          "GET /live-plots.js", asset("text/javascript", "live-plots.js"),
          "GET /live.js", asset("text/javascript", "live.js"),
          "GET /echarts.js", new Asset("text/javascript", Resources.chartLibrary()));
  private final Gate gate = new Gate();
  private final ExecutorService threads =
      Executors.newFixedThreadPool(THREADS, task -> Daemons.thread("live-page", task));
  private final HttpServer server;
  private final StatusSource status;
  private final Consumer<Request> control;

  PageServer(int port, StatusSource status, Consumer<Request> control) {
    this.status = status;
    this.control = control;
    try {
      server = HttpServers.create(new InetSocketAddress(InetAddress.getByAddress(LOOPBACK), port));
    } catch (IOException e) {
      throw new InputException(
          Text.format(
              "cannot serve the live page on port %d: %s; choose another --ui-port, or use --ui"
                  + " for any free one",
              port, e.getMessage()),
          e);
    }
  }

  void start() {
    server.setExecutor(threads);
    server.createContext("/", this::handle);
    server.start();
  }

  /** The token is the fragment, which a browser sends to no server. */
  String address() {
    InetSocketAddress bound = server.getAddress();
    return Text.format(
        "http://%s:%d/#%s", bound.getAddress().getHostAddress(), bound.getPort(), gate.token());
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }

  private void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      String request = exchange.getRequestMethod() + " " + exchange.getRequestURI().getRawPath();
      Asset asset = assets.get(request);
      if (!RequestOrigin.isAllowed(exchange.getRequestHeaders(), server.getAddress())) {
        send(exchange, 403, "text/plain", "This page answers only to itself, on localhost.");
      } else if (asset != null) {
        send(exchange, 200, asset.type(), asset.text());
      } else if (!gate.hasToken(exchange.getRequestHeaders())) {
        send(exchange, 403, "text/plain", "Open the whole address that mislab printed.");
      } else {
        serve(request, exchange);
      }
    }
  }

  private void serve(String request, HttpExchange exchange) throws IOException {
    Matcher poll = POLL.matcher(request);
    Request wanted = CONTROLS.get(request);
    if (poll.matches()) {
      status.answer(new Poll(poll.group(1), poll.group(2).equals("visible"), exchange));
    } else if (wanted != null) {
      // The reply goes first, because a stop may close this server.
      try {
        send(exchange, 202, "text/plain", "Accepted.");
      } finally {
        control.accept(wanted);
      }
    } else {
      send(exchange, 404, "text/plain", "There is no such page.");
    }
  }

  private static void send(HttpExchange exchange, int code, String type, String text)
      throws IOException {
    byte[] body = text.getBytes(StandardCharsets.UTF_8);
    Headers headers = exchange.getResponseHeaders();
    headers.set("Content-Type", type + "; charset=utf-8");
    headers.set("Content-Security-Policy", POLICY);
    headers.set("X-Content-Type-Options", "nosniff");
    headers.set("Cache-Control", "no-store");
    if (exchange.getRequestMethod().equals("HEAD")) {
      exchange.sendResponseHeaders(code, -1);
      return;
    }
    exchange.sendResponseHeaders(code, body.length);
    try (OutputStream out = exchange.getResponseBody()) {
      out.write(body);
    }
  }

  private static Asset asset(String type, String resource) {
    return new Asset(type, Resources.text(PageServer.class, resource));
  }
}
