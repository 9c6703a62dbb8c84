package dev.mislab.device.line;

import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.model.settings.SettingsTable;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Writes patterns into a board's messages, in place of fields such as {@code {hex}} or {@code
 * {bits:1-6}}. Each character of a message stands for one byte.
 */
final class PatternCoding {
  private static final Pattern FIELD =
      Pattern.compile("\\{(hex|bits|bytes|digits|decimal)(?::(\\d{1,6})-(\\d{1,6}))?}");

  private static final Pattern ESCAPE = Pattern.compile("\\\\([nrt\\\\]|x\\p{XDigit}{2})");

  private final int elements;
  private final int[] codes;
  private final int width;
  private final boolean lsbFirst;
  private final String separator;

  /** Reads the keys, and refuses a coding that cannot carry every state. */
  PatternCoding(SettingsTable surface, int elements, int phaseBits) {
    this.elements = elements;
    int states = 1 << phaseBits;
    width = surface.integer("bits_per_element", phaseBits, 1, Limits.PHASE_BITS);
    lsbFirst =
        surface
            .oneOf("bit_order", "msb_first", List.of("msb_first", "lsb_first"))
            .equals("lsb_first");
    separator = text(surface, "separator").orElse("");
    if (width < phaseBits) {
      throw surface.problem(
          "bits_per_element", "cannot carry " + states + " states; raise it, or lower phase_bits");
    }
    codes =
        surface
            .integers("state_codes", 0, (1 << width) - 1)
            .orElseGet(() -> IntStream.range(0, states).toArray());
    if (codes.length != states || Arrays.stream(codes).distinct().count() != states) {
      throw surface.problem(
          "state_codes", "must give each of the " + states + " states its own code");
    }
  }

  /** The value of a key, with its escapes turned into bytes. */
  static Optional<String> text(SettingsTable surface, String key) {
    Optional<String> typed = surface.optionalText(key);
    if (!ESCAPE.matcher(typed.orElse("")).replaceAll("").matches("[ -~&&[^\\\\]]*")) {
      throw surface.problem(
          key, "may hold only ASCII, and the escapes \\n, \\r, \\t, \\\\ and \\xFF");
    }
    return typed.map(text -> ESCAPE.matcher(text).replaceAll(PatternCoding::unescaped));
  }

  private static String unescaped(MatchResult escape) {
    String text = escape.group();
    return Matcher.quoteReplacement(
        text.charAt(1) == 'x'
            ? Character.toString(Integer.parseInt(text.substring(2), 16))
            : text.translateEscapes());
  }

  /**
   * The value of a key that may have fields. If it is {@code whole}, they must hold every element.
   */
  String template(SettingsTable surface, String key, boolean whole) {
    String template = text(surface, key).orElse("");
    BitSet carried = new BitSet();
    for (MatchResult field : FIELD.matcher(template).results().toList()) {
      if (first(field) < 0 || first(field) >= end(field) || end(field) > elements) {
        throw surface.problem(key, field.group() + " must name elements from 1 to " + elements);
      }
      if (field.group(1).equals("digits")
          && separator.isEmpty()
          && Arrays.stream(codes).anyMatch(code -> code > 9)) {
        throw surface.problem(
            key, "{digits} cannot carry a state above 9; add a separator, or use {hex}");
      }
      carried.set(first(field), end(field));
    }
    if (whole && carried.cardinality() < elements) {
      throw surface.problem(
          key,
          Text.format(
              "has no place for element %d; put {hex}, {bits}, {bytes}, {digits} or {decimal} where the pattern goes",
              carried.nextClearBit(0) + 1));
    }
    return template;
  }

  /** The text before a template's first field. */
  static String opening(String template) {
    return FIELD.split(template, 2)[0];
  }

  String fill(String template, int[] states) {
    return FIELD
        .matcher(template)
        .replaceAll(field -> Matcher.quoteReplacement(fill(field, states)));
  }

  private String fill(MatchResult field, int[] states) {
    int[] values =
        Arrays.stream(states, first(field), end(field)).map(state -> codes[state]).toArray();
    int[] bits = new int[values.length * width];
    Arrays.setAll(bits, i -> values[i / width] >> place(i, width) & 1);
    byte[] bytes = new byte[(bits.length + 7) / 8];
    for (int i = 0; i < bits.length; i++) {
      bytes[i / 8] |= (byte) (bits[i] << place(i, 8));
    }
    return switch (field.group(1)) {
      case "digits" -> joined(values, separator);
      case "bits" -> joined(bits, separator);
      case "bytes" -> new String(bytes, StandardCharsets.ISO_8859_1);
      case "hex" -> {
        String hex = HexFormat.of().withUpperCase().formatHex(bytes);
        yield lsbFirst ? hex : hex.substring(0, (bits.length + 3) / 4);
      }
      default -> {
        StringBuilder binary = new StringBuilder(joined(bits, ""));
        yield new BigInteger((lsbFirst ? binary.reverse() : binary).toString(), 2).toString();
      }
    };
  }

  /** The weight, as a power of 2, of a stream's bit in its word of this size. */
  private int place(int bit, int size) {
    return lsbFirst ? bit % size : size - 1 - bit % size;
  }

  private static String joined(int[] numbers, String between) {
    return Arrays.stream(numbers).mapToObj(Integer::toString).collect(Collectors.joining(between));
  }

  private static int first(MatchResult field) {
    return field.group(2) == null ? 0 : Integer.parseInt(field.group(2)) - 1;
  }

  private int end(MatchResult field) {
    return field.group(3) == null ? elements : Integer.parseInt(field.group(3));
  }
}
