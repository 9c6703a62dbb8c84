package dev.mislab.device.line;

import dev.mislab.device.link.Ports;
import dev.mislab.model.GridSize;
import dev.mislab.model.settings.SettingsTable;
import java.time.Duration;

/** The keys of {@code [surface]} for {@code driver = "line"}. */
public final class LineSettings {
  /** Opening a serial port resets an Arduino, whose boot loader then takes nearly this long. */
  private static final int SERIAL_BOOT_MS = 2000;

  final String port;
  final int baud;
  final Duration timeout;
  final Duration boot;
  final BoardProtocol protocol;
  final GridSize ms1;
  final int phaseBits;

  public LineSettings(SettingsTable surface, GridSize ms1, int phaseBits) {
    this.ms1 = ms1;
    this.phaseBits = phaseBits;
    port = Ports.read(surface);
    baud = surface.integer("baud", 115_200, 300, 4_000_000);
    timeout = Duration.ofMillis(surface.integer("timeout_ms", 2000, 1, 600_000));
    protocol = BoardProtocol.read(surface, ms1, phaseBits);
    int bootMs = protocol.openSourceRis() || Ports.isTcp(port) ? 0 : SERIAL_BOOT_MS;
    boot = Duration.ofMillis(surface.optionalInteger("boot_ms", 0, 600_000).orElse(bootMs));
    if (isSimulated() && !isOpenSourceRis()) {
      throw surface.problem(
          "port",
          "only board = \"opensourceris\" can be simulated; give your board's serial port or tcp://host:port");
    }
  }

  public boolean isSimulated() {
    return port.equals(Ports.SIMULATED);
  }

  public boolean isOpenSourceRis() {
    return protocol.openSourceRis();
  }
}
