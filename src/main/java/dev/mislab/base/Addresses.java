package dev.mislab.base;

import java.net.InetAddress;
import java.net.URI;
import java.net.URISyntaxException;

/** Addresses, as a campaign file takes them. */
public final class Addresses {
  private Addresses() {}

  /** Where a client on this machine finds a server, even one bound to every interface. */
  public static String forClient(String scheme, InetAddress bound, int port) {
    InetAddress host = bound.isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : bound;
    return scheme + "://" + hostAndPort(host, port);
  }

  /** Whether the text is {@code tcp://host:port}, and nothing more. */
  public static boolean isTcp(String text) {
    return isPlain("tcp", text);
  }

  /** Whether the text is a scheme, a host and a port, and nothing more. */
  public static boolean isPlain(String scheme, String text) {
    try {
      URI uri = new URI(text);
      return text.equalsIgnoreCase(scheme + "://" + uri.getHost() + ":" + uri.getPort())
          && uri.getPort() > 0
          && uri.getPort() < 65_536;
    } catch (URISyntaxException e) {
      return false;
    }
  }

  public static String hostAndPort(InetAddress host, int port) {
    String literal = host.getHostAddress();
    return (literal.contains(":") ? "[" + literal + "]" : literal) + ":" + port;
  }
}
