package dev.mislab.cli.web;

import com.sun.net.httpserver.HttpExchange;
import dev.mislab.base.InputException;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import dev.mislab.base.WebServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;

/** Serves a page's files to anyone on loopback, and its routes to those who have the token. */
public final class PageServer implements AutoCloseable {

  private static final byte[] LOOPBACK = {127, 0, 0, 1};
  private static final int THREADS = 32;

  private static final Map<String, String> TYPES =
      Map.of("html", "text/html", "css", "text/css", "js", "text/javascript");

  /** Answers the requests that carry the token. */
  public interface Routes {
    void serve(WebRequest request) throws IOException;
  }

  /** It keeps other users of this machine away. A random UUID comes from SecureRandom. */
  private final String token = UUID.randomUUID().toString().replace("-", "");

  private final Map<String, String> files;
  private final Routes routes;
  private final InetSocketAddress bind;
  private final WebServer server;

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
      bind = new InetSocketAddress(InetAddress.getByAddress(LOOPBACK), port);
      server = new WebServer("page-server", bind, THREADS);
    } catch (IOException e) {
      throw new InputException(
          Text.format("cannot serve the page on port %d: %s; %s", port, e.getMessage(), remedy), e);
    }
  }

  public void start() {
    server.start(this::handle);
  }

  /** The page. The token is the fragment, which a browser sends to no server. */
  public String address() {
    return root() + "/#" + token();
  }

  /** The scheme, host and port. */
  public String root() {
    return server.address();
  }

  public String token() {
    return token;
  }

  @Override
  public void close() {
    server.close();
  }

  private void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      WebRequest request = new WebRequest(exchange);
      String name =
          request.line().equals("GET /") ? "index.html" : request.line().replaceFirst("^GET /", "");
      String file = files.get(name);
      if (!WebServer.isAllowed(exchange.getRequestHeaders(), bind)) {
        request.refuse(403, "forbidden", "This page answers only to itself, on localhost.");
      } else if (file != null) {
        request.reply(200, TYPES.getOrDefault(name.replaceFirst(".*\\.", ""), "text/plain"), file);
      } else if (!WebServer.hasToken(exchange.getRequestHeaders(), token)) {
        request.refuse(
            403,
            "forbidden",
            "The token is missing or wrong. Use the whole address that mislab printed.");
      } else {
        routes.serve(request);
      }
    }
  }
}
