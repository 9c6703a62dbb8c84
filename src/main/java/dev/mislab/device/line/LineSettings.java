package dev.mislab.device.line;

import dev.mislab.device.link.DevicePorts;
import dev.mislab.model.GridSize;
import dev.mislab.model.settings.SettingsTable;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * The keys of {@code [surface]} for {@code driver = "line"}: the port, what is said to the board,
 * and what it answers.
 */
public final class LineSettings {
  /** Opening a serial port resets an Arduino, whose boot loader then takes nearly this long. */
  private static final int SERIAL_BOOT_MS = 2000;

  /** As firmware 1.1 of github.com/mheinri/OpenSourceRIS has it. It rejects a carriage return. */
  private static final String OPEN_SOURCE_RIS =
      """
      message = '!0x{hex}\\n'
      acknowledgement = '#OK\\n'
      query = '?Pattern\\n'
      query_reply = '#0X{hex}\\n'
      banner = '#READY!'
      """;

  final GridSize ms1;
  final int phaseBits;
  final String port;
  final int baud;
  final Duration timeout;
  final Duration boot;
  final PatternCoding coding;
  final String message;
  final String acknowledgement;
  final String query;
  final String queryReply;

  /** What the board prints on starting. If that is not known, any unexpected text is a restart. */
  final Optional<String> banner;

  public final boolean openSourceRis;

  public LineSettings(SettingsTable surface, GridSize ms1, int phaseBits) {
    this.ms1 = ms1;
    this.phaseBits = phaseBits;
    port = DevicePorts.read(surface);
    baud = surface.integer("baud", 115_200, 300, 4_000_000);
    timeout = Duration.ofMillis(surface.integer("timeout_ms", 2000, 1, 600_000));
    openSourceRis = surface.optionalText("board").isPresent();
    int bootMs = openSourceRis || DevicePorts.isTcp(port) ? 0 : SERIAL_BOOT_MS;
    boot = Duration.ofMillis(surface.optionalInteger("boot_ms", 0, 600_000).orElse(bootMs));

    SettingsTable keys = openSourceRis ? preset(surface, ms1, phaseBits) : surface;
    if (!keys.has("message") || !keys.has("acknowledgement")) {
      throw surface.problem(
          "driver",
          "needs board = \"opensourceris\", or else a message such as 'P{hex}\\n' and its acknowledgement, which is \"\" for none");
    }
    coding = new PatternCoding(keys, ms1.count(), phaseBits);
    message = coding.template(keys, "message", true);
    acknowledgement = coding.template(keys, "acknowledgement", false);
    query = PatternCoding.text(keys, "query").orElse("");
    queryReply = coding.template(keys, "query_reply", readsBack());
    banner = PatternCoding.text(keys, "banner");
    if (!readsBack() && !queryReply.isEmpty()) {
      throw surface.problem("query_reply", "needs a query beside it");
    }
    if (isSimulated() && !openSourceRis) {
      throw surface.problem(
          "port",
          "only board = \"opensourceris\" can be simulated; give your board's serial port or tcp://host:port");
    }
  }

  public boolean isSimulated() {
    return port.equals(DevicePorts.SIMULATED);
  }

  boolean readsBack() {
    return !query.isEmpty();
  }

  private static SettingsTable preset(SettingsTable surface, GridSize ms1, int phaseBits) {
    surface.oneOf("board", "", List.of("opensourceris"));
    if (phaseBits != 1) {
      throw surface.problem("phase_bits", "an OpenSourceRIS has two states; set phase_bits = 1");
    }
    // The firmware can be built for other sizes. Connecting checks the count, but not the shape.
    if (ms1.count() % 8 != 0 || (ms1.count() == 256 && ms1.rows() != 16)) {
      throw surface.problem("ms1", "an OpenSourceRIS is \"16x16\"");
    }
    if (surface.has("message")) {
      throw surface.problem("message", "is fixed by board; remove one of the two");
    }
    return SettingsTable.parse(OPEN_SOURCE_RIS);
  }
}
