package dev.mislab.cli.web;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.mislab.base.Addresses;
import dev.mislab.base.Daemons;
import dev.mislab.base.HttpServers;
import dev.mislab.base.InputException;
import dev.mislab.base.RequestOrigin;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Serves a page's files to anyone on loopback, and its routes to those who have the token. */
public final class PageServer implements AutoCloseable {
  private static final byte[] LOOPBACK = {127, 0, 0, 1};
  private static final int THREADS = 32;
  private static final int TOKEN_BYTES = 16;
  private static final Map<String, String> TYPES =
      Map.of("html", "text/html", "css", "text/css", "js", "text/javascript");

  /** Answers the requests that carry the token. */
  public interface Routes {
    void serve(WebRequest request) throws IOException;
  }

  /** It keeps other users of this machine away. */
  private final String token = HexFormat.of().formatHex(randomBytes());

  private final ExecutorService threads =
      Executors.newFixedThreadPool(THREADS, task -> Daemons.thread("page-server", task));
  private final Map<String, String> files;
  private final Routes routes;
  private final HttpServer server;

  /**
   * Binds a port, or any free one for 0.
   *
   * @param files the text of each by its name; index.html is the page
   * @param remedy what to do if the port is taken
   */
  public PageServer(int port, Map<String, String> files, Routes routes, String remedy) {
    this.files = new HashMap<>(files);
    this.files.put(
        "page.css", Resources.text(PageServer.class, "/dev/mislab/results/pages/page.css"));
    this.routes = routes;
    try {
      server = HttpServers.create(new InetSocketAddress(InetAddress.getByAddress(LOOPBACK), port));
    } catch (IOException e) {
      throw new InputException(
          Text.format("cannot serve the page on port %d: %s; %s", port, e.getMessage(), remedy), e);
    }
  }

  public void start() {
    server.setExecutor(threads);
    server.createContext("/", this::handle);
    server.start();
  }

  /** The page. The token is the fragment, which a browser sends to no server. */
  public String address() {
    return root() + "/#" + token();
  }

  /** The scheme, host and port. */
  public String root() {
    return Addresses.forClient(
        "http", server.getAddress().getAddress(), server.getAddress().getPort());
  }

  public String token() {
    return token;
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }

  private void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      WebRequest request = new WebRequest(exchange);
      String name =
          request.line().equals("GET /") ? "index.html" : request.line().replaceFirst("^GET /", "");
      String file = files.get(name);
      if (!RequestOrigin.isAllowed(exchange.getRequestHeaders(), server.getAddress())) {
        request.refuse(403, "forbidden", "This page answers only to itself, on localhost.");
      } else if (file != null) {
        request.reply(200, TYPES.getOrDefault(name.replaceFirst(".*\\.", ""), "text/plain"), file);
      } else if (!hasToken(exchange.getRequestHeaders())) {
        request.refuse(
            403,
            "forbidden",
            "The token is missing or wrong. Use the whole address that mislab printed.");
      } else {
        routes.serve(request);
      }
    }
  }

  private boolean hasToken(Headers headers) {
    return MessageDigest.isEqual(
        String.valueOf(headers.getFirst("Authorization")).getBytes(StandardCharsets.UTF_8),
        ("Bearer " + token).getBytes(StandardCharsets.UTF_8));
  }

  private static byte[] randomBytes() {
    byte[] bytes = new byte[TOKEN_BYTES];
    new SecureRandom().nextBytes(bytes);
    return bytes;
  }
}
