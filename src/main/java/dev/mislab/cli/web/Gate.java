package dev.mislab.cli.web;

import com.sun.net.httpserver.Headers;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.HexFormat;

/** Keeps other users of this machine away from the campaign. */
final class Gate {
  private static final int TOKEN_BYTES = 16;

  private final String token;

  Gate() {
    byte[] bytes = new byte[TOKEN_BYTES];
    new SecureRandom().nextBytes(bytes);
    token = HexFormat.of().formatHex(bytes);
  }

  String token() {
    return token;
  }

  boolean hasToken(Headers headers) {
    return MessageDigest.isEqual(
        String.valueOf(headers.getFirst("Authorization")).getBytes(StandardCharsets.UTF_8),
        ("Bearer " + token).getBytes(StandardCharsets.UTF_8));
  }
}
