package dev.mislab.base;

import java.net.InetAddress;

/** Addresses of our own servers, as a campaign file takes them. */
public final class Addresses {
  private Addresses() {}

  /** Where a client on this machine finds a server, even one bound to every interface. */
  public static String forClient(String scheme, InetAddress bound, int port) {
    InetAddress host = bound.isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : bound;
    return scheme + "://" + hostAndPort(host, port);
  }

  public static String hostAndPort(InetAddress host, int port) {
    String literal = host.getHostAddress();
    return (literal.contains(":") ? "[" + literal + "]" : literal) + ":" + port;
  }
}
