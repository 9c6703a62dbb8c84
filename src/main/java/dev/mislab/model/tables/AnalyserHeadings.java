package dev.mislab.model.tables;

import static java.util.Map.entry;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Turns a network analyser's headings, such as {@code S21(DB)}, into those of a state table. All
 * headings are in lower case, without punctuation.
 */
final class AnalyserHeadings {
  private static final Pattern PARAMETER = Pattern.compile("(.*?)(?:trc[0-9]+)?(s[1-9][1-9])(.*)");

  /** A final "u" is Keysight's mark for no unit. "ang" is Rohde & Schwarz's, and in degrees. */
  private static final Map<String, String> NAMES =
      Map.ofEntries(
          entry("db", "amplitudedb"),
          entry("logmag", "amplitudedb"),
          entry("logmagdb", "amplitudedb"),
          entry("linmag", "amplitudelinear"),
          entry("linmagu", "amplitudelinear"),
          entry("deg", "phasedeg"),
          entry("ang", "phasedeg"),
          entry("angdegdeg", "phasedeg"),
          entry("unwrappedphasedeg", "phasedeg"),
          entry("rad", "phaserad"),
          entry("re", "real"),
          entry("realu", "real"),
          entry("im", "imag"),
          entry("imagu", "imag"),
          entry("imaginary", "imag"));

  private AnalyserHeadings() {}

  /** The S-parameters that these headings name, such as {@code S21}. */
  static List<String> parameters(List<String> names) {
    return names.stream()
        .map(PARAMETER::matcher)
        .filter(Matcher::matches)
        .map(parts -> parts.group(2).toUpperCase(Locale.ROOT))
        .distinct()
        .toList();
  }

  /** The headings of other S-parameters than this one become empty. */
  static List<String> translate(List<String> names, String parameter) {
    return names.stream()
        .map(
            name -> {
              Matcher parts = PARAMETER.matcher(name);
              if (!parts.matches()) {
                return name;
              }
              String rest = parts.group(1) + parts.group(3);
              return parts.group(2).equalsIgnoreCase(parameter)
                  ? NAMES.getOrDefault(rest, rest)
                  : "";
            })
        .toList();
  }
}
