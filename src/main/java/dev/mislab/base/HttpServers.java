package dev.mislab.base;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;

/** The JDK's HTTP server reads its settings once, so all of ours are made here. */
public final class HttpServers {
  private HttpServers() {}

  /** A server that is bound but not started. */
  public static HttpServer create(InetSocketAddress address) throws IOException {
    // There is no other way to set these. With Nagle's algorithm a reply takes 40 ms.
    System.getProperties().putIfAbsent("sun.net.httpserver.nodelay", "true");
    System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", "30");
    return HttpServer.create(address, 0);
  }
}
