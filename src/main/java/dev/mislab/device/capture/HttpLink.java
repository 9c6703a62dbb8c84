package dev.mislab.device.capture;

import dev.mislab.base.Deadline;
import dev.mislab.base.InputException;
import dev.mislab.base.Quietly;
import dev.mislab.base.Secret;
import dev.mislab.base.Text;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.SocketTimeoutException;
import java.net.StandardSocketOptions;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import jdk.net.ExtendedSocketOptions;
import org.jspecify.annotations.Nullable;

/**
 * The little of HTTP that the capture protocol uses, on one kept-alive connection. The JDK's two
 * clients do not serve: one cannot be interrupted and repeats requests unasked, and the other
 * cannot be closed and is several times slower for a snapshot, as {@code HttpLinkBenchmark} shows.
 */
public final class HttpLink implements AutoCloseable {
  /** A response, with its header names in lower case. */
  public record Response(int status, Map<String, String> headers, byte[] body) {
    public ServiceDescription description() throws ProtocolException {
      return ServiceDescription.parse(CaptureProtocol.json("the description", body));
    }

    public BlockHeader block() throws ProtocolException {
      String name = CaptureProtocol.BLOCK_HEADER;
      byte[] text = headers.getOrDefault(Text.lower(name), "").getBytes(StandardCharsets.UTF_8);
      return BlockHeader.parse(CaptureProtocol.json("the " + name + " header", text));
    }
  }

  private static final int MAX_HEAD_BYTES = 8192;
  private static final Pattern STATUS = Pattern.compile("HTTP/1\\.([01]) (\\d{3})( .*)?");

  private final URI service;
  private final String commonHeaders;
  private final ByteBuffer buffer = ByteBuffer.allocate(MAX_HEAD_BYTES);
  private @Nullable SocketChannel channel;

  public HttpLink(URI service, Optional<Secret> token) {
    this.service = service;
    commonHeaders =
        "Host: "
            + service.getAuthority()
            + "\r\nContent-Type: application/json\r\n"
            + token.map(secret -> "Authorization: " + bearer(secret) + "\r\n").orElse("");
  }

  /** The value of the Authorization header. */
  static String bearer(Secret token) {
    if (!token.reveal().matches("[!-~]{1,1024}")) {
      throw new InputException(
          "the capture token must be 1 to 1024 ASCII characters without spaces; choose another");
    }
    return "Bearer " + token.reveal();
  }

  /** Sends a request once. After any failure the connection is closed, so no late reply is read. */
  public Response exchange(String method, String path, String body, int maxBytes, Deadline deadline)
      throws IOException {
    boolean reusable = false;
    try {
      SocketChannel open = open(deadline);
      send(open, method + " " + path, body);
      Matcher status = STATUS.matcher(readLine(open, deadline));
      if (!status.matches()) {
        throw new ProtocolException("the reply is not HTTP");
      }
      Map<String, String> headers = readHeaders(open, deadline);
      byte[] content = readBody(open, contentLength(headers, maxBytes), deadline);
      reusable =
          status.group(1).equals("1")
              && !"close".equalsIgnoreCase(headers.get("connection"))
              && !buffer.hasRemaining();
      return new Response(Integer.parseInt(status.group(2)), headers, content);
    } finally {
      if (!reusable) {
        close();
      }
    }
  }

  @Override
  public void close() {
    Quietly.close(channel);
    channel = null;
  }

  private SocketChannel open(Deadline deadline) throws IOException {
    if (channel != null && isIdle(channel)) {
      return channel;
    }
    close();
    SocketChannel opened = SocketChannel.open();
    channel = opened;
    opened.setOption(StandardSocketOptions.TCP_NODELAY, true);
    InetSocketAddress address = new InetSocketAddress(service.getHost(), service.getPort());
    opened.socket().connect(address, remainingMillis(deadline));
    return opened;
  }

  /** Servers close connections that idle, as during a long move. That is no fault. */
  private boolean isIdle(SocketChannel open) throws IOException {
    open.configureBlocking(false);
    int read = open.read(buffer.clear());
    open.configureBlocking(true);
    return read == 0;
  }

  private void send(SocketChannel open, String request, String body) throws IOException {
    String head = request + " HTTP/1.1\r\n" + commonHeaders + "Content-Length: " + body.length();
    open.write(StandardCharsets.US_ASCII.encode(head + "\r\n\r\n" + body));
    buffer.clear().flip();
    // A server that leaves Nagle's algorithm on holds its body until the head is acknowledged.
    if (open.supportedOptions().contains(ExtendedSocketOptions.TCP_QUICKACK)) {
      open.setOption(ExtendedSocketOptions.TCP_QUICKACK, true);
    }
  }

  private Map<String, String> readHeaders(SocketChannel open, Deadline deadline)
      throws IOException {
    Map<String, String> headers = new HashMap<>();
    for (String line = readLine(open, deadline); !line.isEmpty(); line = readLine(open, deadline)) {
      int colon = line.indexOf(':');
      if (colon < 1) {
        throw new ProtocolException("the reply has a header line without a name");
      }
      headers.put(Text.lower(line.substring(0, colon)), line.substring(colon + 1).strip());
    }
    return headers;
  }

  private String readLine(SocketChannel open, Deadline deadline) throws IOException {
    int start = buffer.position();
    do {
      if (buffer.position() == MAX_HEAD_BYTES) {
        throw new ProtocolException(
            "the reply's headers are longer than " + MAX_HEAD_BYTES + " bytes");
      }
      if (!buffer.hasRemaining()) {
        buffer.limit(buffer.limit() + read(open, buffer.array(), buffer.limit(), deadline));
      }
    } while (buffer.get() != '\n');
    return new String(buffer.array(), start, buffer.position() - start, StandardCharsets.ISO_8859_1)
        .strip();
  }

  private static int contentLength(Map<String, String> headers, int maxBytes)
      throws ProtocolException {
    String length = headers.getOrDefault("content-length", "");
    if (!length.matches("\\d{1,18}") || headers.containsKey("transfer-encoding")) {
      throw new ProtocolException("the reply has no Content-Length");
    }
    if (Long.parseLong(length) > maxBytes) {
      throw new ProtocolException("the reply has " + length + " bytes, more than was asked for");
    }
    return Integer.parseInt(length);
  }

  private byte[] readBody(SocketChannel open, int length, Deadline deadline) throws IOException {
    byte[] body = new byte[length];
    int filled = Math.min(length, buffer.remaining());
    buffer.get(body, 0, filled);
    while (filled < length) {
      filled += read(open, body, filled, deadline);
    }
    return body;
  }

  private static int read(SocketChannel open, byte[] into, int from, Deadline deadline)
      throws IOException {
    open.socket().setSoTimeout(remainingMillis(deadline));
    int count = open.socket().getInputStream().read(into, from, into.length - from);
    if (count < 0) {
      throw new EOFException("the connection closed before the reply was whole");
    }
    return count;
  }

  private static int remainingMillis(Deadline deadline) throws SocketTimeoutException {
    if (deadline.passed()) {
      throw new SocketTimeoutException();
    }
    return (int) Math.min(Integer.MAX_VALUE, deadline.remainingNanos() / 1_000_000 + 1);
  }
}
