package dev.mislab.base;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Pattern;

/** An HTTP server with threads of its own, and the checks that keep strangers out of it. */
public final class WebServer implements AutoCloseable {
  /** Any port, because an SSH tunnel may use another one. */
  private static final Pattern PORT = Pattern.compile(":\\d{1,5}$");

  private static final Pattern LOOPBACK =
      Pattern.compile("(?i)127(\\.\\d{1,3}){3}|localhost|\\[(::|(0:){7})1]");

  private final HttpServer server;
  private final ExecutorService threads;

  /** Binds an address. Nothing is served before {@link #start}. */
  public WebServer(String name, InetSocketAddress bind, int threadCount) throws IOException {
    // There is no other way to set these. With Nagle's algorithm a reply takes 40 ms.
    System.getProperties().putIfAbsent("sun.net.httpserver.nodelay", "true");
    System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", "30");

    server = HttpServer.create(bind, 0);
    threads = Executors.newFixedThreadPool(threadCount, task -> Daemons.thread(name, task));
  }

  public void start(HttpHandler handler) {
    server.setExecutor(threads);
    server.createContext("/", handler);
    server.start();
  }

  /** The scheme, host and port, for a client on this machine. */
  public String address() {
    return Addresses.forClient(
        "http", server.getAddress().getAddress(), server.getAddress().getPort());
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }

  /** The time that this takes does not tell how much of a token was right. */
  public static boolean hasToken(Headers headers, String token) {
    return MessageDigest.isEqual(
        String.valueOf(headers.getFirst("Authorization")).getBytes(StandardCharsets.UTF_8),
        ("Bearer " + token).getBytes(StandardCharsets.UTF_8));
  }

  /**
   * Whether a request names this server, and comes from no other site's page. A browser sends any
   * site's requests to this machine, with that site in {@code Origin}, or in {@code Host} if the
   * site points its own name here. A server on the network cannot know all its names, so it takes
   * any name from a client that is not a page.
   */
  public static boolean isAllowed(Headers headers, InetSocketAddress bind) {
    String host = headers.getFirst("Host");
    String origin = headers.getFirst("Origin");
    if (host == null) {
      return false;
    }
    String name = PORT.matcher(host).replaceFirst("");
    if (LOOPBACK.matcher(name).matches() || name.equalsIgnoreCase(bind.getHostString())) {
      return origin == null || origin.equals("http://" + host);
    }
    return origin == null && !bind.getAddress().isLoopbackAddress();
  }
}
