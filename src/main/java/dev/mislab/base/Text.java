package dev.mislab.base;

import java.math.BigDecimal;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Text that reads the same under every locale. */
public final class Text {
  private static final int QUOTED_LENGTH = 80;

  private Text() {}

  /** {@link String#format} with decimal points and ASCII digits. */
  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a run-time dependency.
  public static String format(String template, @Nullable Object... values) {
    return String.format(Locale.ROOT, template, values);
  }

  /** A finite number without an exponent or trailing zeros. */
  public static String plain(double number) {
    return BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
  }

  /** A number with so many decimals. One that rounds to zero has no sign. */
  public static String fixed(double number, int decimals) {
    return format("%." + decimals + "f", number).replaceFirst("^-(?=[0.]+$)", "");
  }

  /** A frequency to the nearest kilohertz, such as "5.15 GHz". */
  public static String gigahertz(double hz) {
    return plain(Math.rint(hz / 1e3) / 1e6) + " GHz";
  }

  /** A number with its noun, which must be one whose plural ends in a plain "s". */
  public static String count(long number, String noun) {
    return number + " " + noun + (number == 1 ? "" : "s");
  }

  /** The first items of a list, and how many more it has. */
  public static String some(List<String> items, int most) {
    String listed = String.join(", ", items.subList(0, Math.min(most, items.size())));
    return items.size() > most ? listed + " and " + (items.size() - most) + " more" : listed;
  }

  /** The text, ending in one full stop. */
  public static String sentence(String text) {
    return text.endsWith(".") ? text : text + ".";
  }

  public static String lower(String text) {
    return text.toLowerCase(Locale.ROOT);
  }

  /** Text from a user or a device, without the control characters that a terminal would obey. */
  public static String printable(String text) {
    return text.replaceAll("[\\p{Cc}\\p{Cf}]", "?");
  }

  /** Text from a user or a device, shortened and quoted for a message. */
  public static String quote(String text) {
    String shown = text.length() > QUOTED_LENGTH ? text.substring(0, QUOTED_LENGTH) + "..." : text;
    return '"' + printable(shown) + '"';
  }

  /** The candidate that {@code typed} is most likely a slip for, if any is close. */
  public static Optional<String> closest(String typed, Collection<String> candidates) {
    String word = lower(typed);
    int allowed = Math.max(1, Math.min(3, word.length() / 3 + 1));
    return candidates.stream()
        .filter(c -> edits(word, c) <= allowed || c.startsWith(word + "_"))
        .min(Comparator.comparingInt(c -> edits(word, c)));
  }

  private static int edits(String a, String b) {
    int[] row = new int[b.length() + 1];
    for (int j = 0; j < row.length; j++) {
      row[j] = j;
    }
    for (int i = 1; i <= a.length(); i++) {
      int diagonal = row[0];
      row[0] = i;
      for (int j = 1; j < row.length; j++) {
        int replace = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replace, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[b.length()];
  }
}
