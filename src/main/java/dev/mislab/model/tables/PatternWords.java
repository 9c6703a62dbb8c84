package dev.mislab.model.tables;

import dev.mislab.base.Text;
import dev.mislab.model.GridSize;
import dev.mislab.model.StateTable;
import java.math.BigInteger;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Patterns as a shift register takes them: all states in one hexadecimal or binary word. */
final class PatternWords {
  static final String HINT =
      "or one hexadecimal word a line below a line \"bit order: msb first\" or \"bit order: lsb first\"";

  private static final String MISREAD =
      ". If it is decimal, a label or part of a word, or a spreadsheet changed it, write each word whole and in hexadecimal, beginning with 0x";

  private static final Pattern PREFIXED = Pattern.compile("!?0([xX].*|[bB][01_]{3,})");
  private static final Pattern BARE = Pattern.compile("[0-9a-fA-F_]+");

  private final int elements;
  private final int stateBits;
  private final int bits;

  private int longestBits;
  private boolean mayBeDecimal = true;

  PatternWords(GridSize ms1, StateTable table) {
    elements = ms1.count();
    stateBits = Integer.numberOfTrailingZeros(table.states());
    bits = elements * stateBits;
  }

  static boolean isPrefixed(String cell) {
    return PREFIXED.matcher(cell).matches();
  }

  boolean areUsed() {
    return longestBits > 0;
  }

  /** Without 0x a word can be told from a number or a title only by the declaration. */
  boolean isFirstWord(CsvRow row, boolean declared) {
    if (row.cells().stream().anyMatch(PatternWords::isPrefixed)) {
      return true;
    }
    String last = row.cell(row.cells().size() - 1);
    // A first word with a slip, or that a spreadsheet made a number or a date, is not a title.
    boolean wordLike = !last.contains(" ") && last.chars().anyMatch(Character::isDigit);
    return declared && (BARE.matcher(last).matches() || wordLike);
  }

  /** The states of a row's word, which may have a label beside it. */
  double[] states(CsvRow row, @Nullable Boolean highFirst) {
    List<String> prefixed = row.cells().stream().filter(PatternWords::isPrefixed).toList();
    if (prefixed.size() > 1 || (prefixed.isEmpty() && row.cells().size() > 2)) {
      throw row.problem(
          "a pattern must be one word; join its parts, the most significant first, or begin it with 0x if the rest are labels");
    }
    String word = prefixed.isEmpty() ? row.cell(row.cells().size() - 1) : prefixed.get(0);
    if (highFirst == null) {
      throw row.problem(
          "element 1 may be the highest bit of %s or the lowest; put a line \"bit order: msb first\" or \"bit order: lsb first\" above the words",
          Text.quote(word));
    }
    BigInteger value = value(word, row);
    double[] states = new double[elements];
    for (int m = 0; m < elements; m++) {
      int lowest = stateBits * (highFirst ? elements - 1 - m : m);
      for (int bit = 0; bit < stateBits; bit++) {
        states[m] += value.testBit(lowest + bit) ? 1 << bit : 0;
      }
    }
    return states;
  }

  /** One short word has lost its leading zeros. If all are short, they are for another surface. */
  void requireFullLength(CsvRow first) {
    if (areUsed() && longestBits < bits) {
      throw first.problem(
          wrongLength("the longest word", longestBits) + ", or write the leading zeros");
    }
    if (areUsed() && mayBeDecimal) {
      throw first.problem(
          "these words may be hexadecimal or decimal; begin hexadecimal ones with 0x");
    }
  }

  private BigInteger value(String word, CsvRow row) {
    String text = Text.lower(word).replaceAll("^!|_", "");
    // Without a prefix, 0b10 may itself be a hexadecimal word.
    boolean prefixed = isPrefixed(word) && (text.startsWith("0x") || text.length() != hexDigits());
    String digits = prefixed ? text.substring(2) : text;
    boolean binary =
        prefixed ? text.startsWith("0b") : digits.length() == bits && digits.matches("[01]+");
    if (!BARE.matcher(digits).matches()) {
      throw row.problem(
          Text.quote(word)
              + " is not a hexadecimal word; correct it, and begin it with 0x, which keeps a spreadsheet from changing it. A title here must begin with #");
    }
    int wordBits = digits.length() * (binary ? 1 : 4);
    if (digits.length() > 2 * bits + 16
        || (!prefixed && !binary && digits.length() != hexDigits())) {
      throw row.problem(wrongLength(Text.quote(word), wordBits) + MISREAD);
    }
    BigInteger value = new BigInteger(digits, binary ? 2 : 16);
    if (value.bitLength() > bits) {
      throw row.problem(
          wrongLength(Text.quote(word), value.bitLength())
              + (prefixed ? ", and put any padding in the highest bits" : MISREAD));
    }
    longestBits = Math.max(longestBits, wordBits);
    mayBeDecimal &= !prefixed && !binary && digits.matches("[0-9]+");
    return value;
  }

  private int hexDigits() {
    return (bits + 3) / 4;
  }

  private String wrongLength(String what, int found) {
    return Text.format(
        "%s has %s, but %d elements of %s need %d; check ms1 and phase_bits",
        what, Text.count(found, "bit"), elements, Text.count(stateBits, "bit"), bits);
  }
}
