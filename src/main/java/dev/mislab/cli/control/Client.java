package dev.mislab.cli.control;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Who sent a request, as its query says. Octave cannot send a second header.
 *
 * @param attended whether the status is always 200, because browsers log any other and MATLAB
 *     discards its message. That lets the reply begin early, and so shows whether the client is
 *     still there
 * @param seenMs the server's clock in the last state that a tab had when it sent the request
 */
record Client(String name, boolean attended, OptionalLong seenMs) {
  /** All that give no name count as one. */
  static final String NAMELESS = "a script";

  private static final Pattern QUERY =
      Pattern.compile(
          "(attended)?(?:(?:^|&)client=((?:[\\w.+-]|%[2-7]\\p{XDigit}){1,80}))?(?:&seen=(-?\\d{1,18}))?");

  static Client of(String query) {
    Matcher parts = QUERY.matcher(query);
    if (!parts.matches()) {
      throw new InputException(
          "the query can only be ?attended&client=NAME, or either part, with a short name in ASCII;"
              + " values go in the body, as JSON");
    }
    String name = parts.group(2) == null ? NAMELESS : parts.group(2);
    return new Client(
        Text.printable(URLDecoder.decode(name, StandardCharsets.UTF_8)),
        parts.group(1) != null,
        parts.group(3) == null
            ? OptionalLong.empty()
            : OptionalLong.of(Long.parseLong(parts.group(3))));
  }

  boolean isTab() {
    return name.startsWith("browser tab ");
  }

  boolean isNameless() {
    return name.equals(NAMELESS);
  }
}
