package dev.mislab.web;

import com.sun.net.httpserver.Headers;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.regex.Pattern;

/** Keeps other web sites, and other users of this machine, away from the campaign. */
final class Gate {
  private static final int TOKEN_BYTES = 16;

  /** Any port, because an SSH tunnel may use another one. */
  private static final Pattern LOCAL_HOST =
      Pattern.compile("(127\\.0\\.0\\.1|localhost|\\[::1])(:\\d{1,5})?");

  private final String token;

  Gate() {
    byte[] bytes = new byte[TOKEN_BYTES];
    new SecureRandom().nextBytes(bytes);
    token = HexFormat.of().formatHex(bytes);
  }

  String token() {
    return token;
  }

  /** Whether a request names this machine, and comes from no other site's page. */
  static boolean isLocal(Headers headers) {
    String host = headers.getFirst("Host");
    String origin = headers.getFirst("Origin");
    return host != null
        && LOCAL_HOST.matcher(host).matches()
        && (origin == null || origin.equals("http://" + host));
  }

  boolean hasToken(Headers headers) {
    return MessageDigest.isEqual(
        String.valueOf(headers.getFirst("Authorization")).getBytes(StandardCharsets.UTF_8),
        ("Bearer " + token).getBytes(StandardCharsets.UTF_8));
  }
}
