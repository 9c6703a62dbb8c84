package dev.mislab.format;

import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Turns a network analyser's headings, such as {@code S21(DB)}, into those of a state table. */
final class AnalyserHeadings {
  private static final Pattern PARAMETER = Pattern.compile("(.*?)(?:trc[0-9]+)?(s[1-9][1-9])(.*)");
  private static final Map<String, String> NAMES =
      Map.of(
          "db",
          "amplitudedb",
          "logmag",
          "amplitudedb",
          "logmagdb",
          "amplitudedb",
          "linmag",
          "amplitudelinear",
          "deg",
          "phasedeg",
          "rad",
          "phaserad",
          "ang",
          "angle",
          "re",
          "real",
          "im",
          "imag",
          "imaginary",
          "imag");

  private AnalyserHeadings() {}

  /**
   * Of several S-parameters only S21, the path through the surface, keeps its headings. Without it
   * all do, and are then refused as saying the same.
   *
   * @param names headings in lower case, without punctuation
   */
  static List<String> translate(List<String> names) {
    boolean hasS21 =
        names.stream()
            .map(PARAMETER::matcher)
            .anyMatch(m -> m.matches() && m.group(2).equals("s21"));
    return names.stream()
        .map(
            name -> {
              Matcher parts = PARAMETER.matcher(name);
              if (!parts.matches()) {
                return name;
              }
              String rest = parts.group(1) + parts.group(3);
              return hasS21 && !parts.group(2).equals("s21") ? "" : NAMES.getOrDefault(rest, rest);
            })
        .toList();
  }
}
