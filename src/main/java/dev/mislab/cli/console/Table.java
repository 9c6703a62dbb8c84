package dev.mislab.cli.console;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import java.time.Duration;
import java.util.List;

/** Lines of a label and a value, as the commands print them. */
public final class Table {
  private final StringBuilder text = new StringBuilder();

  public static String decibels(double value) {
    return Double.isFinite(value) ? Text.fixed(value, 1) + " dB" : "unknown";
  }

  /** What follows a value; nothing if its error was not worked out. */
  public static String errorBar(double std, int decimals) {
    if (Double.isInfinite(std)) {
      return " (not identified)";
    }
    return Double.isNaN(std) ? "" : Text.format(" +/- %." + decimals + "f", std);
  }

  public static String duration(Duration time) {
    if (time.toMinutes() < 2) {
      return time.toSeconds() + " s";
    }
    return time.toHours() < 2
        ? time.toMinutes() + " min"
        : Text.format("%.1f h", time.toMinutes() / 60.0);
  }

  /** Text from users and devices passes through here, so control characters are removed. */
  public void line(String line) {
    text.append(Text.printable(line)).append('\n');
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a run-time dependency.
  public void line(String template, Object... values) {
    line(Text.format(template, values));
  }

  public void headline(String line, boolean simulated) {
    line(line + (simulated ? " (SIMULATED data)" : ""));
  }

  public void row(String label, Object value) {
    line("  %-16s %s", label, value);
  }

  @SuppressWarnings("AnnotateFormatMethod")
  public void row(String label, String template, Object... values) {
    row(label, Text.format(template, values));
  }

  /** The warnings, and then the notes. */
  public void findings(List<Finding> findings) {
    warnings(findings);
    notes(findings);
  }

  public void notes(List<Finding> findings) {
    findings.stream()
        .filter(f -> f.severity() == Finding.Severity.NOTE)
        .forEach(note -> line("Note: " + note.message()));
  }

  public void warnings(List<Finding> findings) {
    Finding.warnings(findings).forEach(warning -> line("Warning: " + warning));
  }

  @Override
  public String toString() {
    return text.toString();
  }
}
