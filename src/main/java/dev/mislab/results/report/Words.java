package dev.mislab.results.report;

import dev.mislab.base.Text;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/** Numbers and times as the report prints them. */
final class Words {
  private static final DateTimeFormatter UTC =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss", Locale.ROOT).withZone(ZoneOffset.UTC);

  private Words() {}

  static String fixed(double value, int decimals) {
    return Text.fixed(value, decimals).replace('-', '−');
  }

  static String decibels(double value) {
    return Double.isFinite(value) ? fixed(value, 1) + " dB" : "unknown";
  }

  static String utc(Instant time) {
    return UTC.format(time);
  }

  static String duration(Duration time) {
    if (time.toHours() > 0) {
      return Text.format("%d h %d min", time.toHours(), time.toMinutesPart());
    }
    return time.toMinutes() > 0
        ? Text.format("%d min %d s", time.toMinutes(), time.toSecondsPart())
        : Text.format("%.1f s", time.toMillis() / 1e3);
  }
}
