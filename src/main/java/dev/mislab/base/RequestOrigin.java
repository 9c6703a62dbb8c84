package dev.mislab.base;

import com.sun.net.httpserver.Headers;
import java.net.InetSocketAddress;
import java.util.regex.Pattern;

/**
 * Keeps web pages away from our servers. A browser sends any site's requests to this machine, with
 * that site in {@code Origin}, or in {@code Host} if the site points its own name here.
 */
public final class RequestOrigin {
  /** Any port, because an SSH tunnel may use another one. */
  private static final Pattern PORT = Pattern.compile(":\\d{1,5}$");

  private static final Pattern LOOPBACK =
      Pattern.compile("(?i)127(\\.\\d{1,3}){3}|localhost|\\[(::|(0:){7})1]");

  private RequestOrigin() {}

  /**
   * Whether a request names this server, and comes from no other site's page. A server on the
   * network cannot know all its names, so it takes any name from a client that is not a page.
   */
  public static boolean isAllowed(Headers headers, InetSocketAddress bound) {
    String host = headers.getFirst("Host");
    String origin = headers.getFirst("Origin");
    if (host == null) {
      return false;
    }
    String name = PORT.matcher(host).replaceFirst("");
    if (LOOPBACK.matcher(name).matches() || name.equalsIgnoreCase(bound.getHostString())) {
      return origin == null || origin.equals("http://" + host);
    }
    return origin == null && !bound.getAddress().isLoopbackAddress();
  }
}
