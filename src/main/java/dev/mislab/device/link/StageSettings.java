package dev.mislab.device.link;

import dev.mislab.model.settings.SettingsTable;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * The keys of {@code [stage]} that concern the driver.
 *
 * @param timeout for an answer that should come at once
 * @param bootTimeout for a controller that is still starting when the port opens
 * @param zaberAxes X, then Y
 * @param zaberAcceptWl whether a move that ends on its target counts in spite of the flag WL
 */
public record StageSettings(
    String port,
    int baud,
    boolean home,
    double speedMmPerS,
    Duration timeout,
    Duration bootTimeout,
    Duration homeTimeout,
    List<ZaberAxisSettings> zaberAxes,
    boolean zaberAcceptWl,
    boolean rehomeAtEnd) {

  public static StageSettings read(SettingsTable stage) {
    boolean home = stage.flag("home", true);
    int timeoutMs = stage.integer("timeout_ms", 2000, 10, 600_000);
    return new StageSettings(
        DevicePorts.read(stage),
        stage.integer("baud", 115_200, 300, 4_000_000),
        home,
        stage.number("speed_mm_s", 25, 0.01, 2000),
        Duration.ofMillis(timeoutMs),
        Duration.ofMillis(stage.integer("boot_timeout_ms", 5 * timeoutMs, 10, 3_600_000)),
        Duration.ofMillis(stage.integer("home_timeout_ms", 180_000, 10, 3_600_000)),
        readZaberAxes(stage),
        stage.flag("zaber_accept_wl", false),
        stage.flag("rehome_at_end", false));
  }

  public boolean isSimulated() {
    return port.equals(DevicePorts.SIMULATED);
  }

  /** These settings, for a stage that a devices file moves. It has no port. */
  public StageSettings scripted() {
    return withPort("");
  }

  public boolean isScripted() {
    return port.isEmpty();
  }

  public StageSettings withPort(String address) {
    return new StageSettings(
        address,
        baud,
        home,
        speedMmPerS,
        timeout,
        bootTimeout,
        homeTimeout,
        zaberAxes,
        zaberAcceptWl,
        rehomeAtEnd);
  }

  /** The address, if the port is a TCP one. */
  public Optional<URI> tcpAddress() {
    return DevicePorts.isTcp(port) ? Optional.of(URI.create(port)) : Optional.empty();
  }

  private static List<ZaberAxisSettings> readZaberAxes(SettingsTable stage) {
    ZaberAxisSettings x = readZaberAxis(stage, "x", 1);
    ZaberAxisSettings y = readZaberAxis(stage, "y", 2);
    if (x.device() == y.device() && x.axis() == y.axis()) {
      throw stage.problem("zaber_y", "names the same device and axis as zaber_x");
    }
    return List.of(x, y);
  }

  private static ZaberAxisSettings readZaberAxis(SettingsTable stage, String name, int device) {
    int[] address = stage.integers("zaber_" + name, 1, 99).orElse(new int[] {device, 1});
    if (address.length != 2 || address[1] > 9) {
      throw stage.problem("zaber_" + name, "must be [device, axis], with an axis from 1 to 9");
    }
    OptionalDouble microstepUm = stage.optionalNumber("microstep_" + name + "_um", 0.001, 100);
    return new ZaberAxisSettings(address[0], address[1], microstepUm);
  }

  /**
   * Where one axis is on a Zaber chain.
   *
   * @param microstepUm the length of one microstep, which the device cannot tell us
   */
  public record ZaberAxisSettings(int device, int axis, OptionalDouble microstepUm) {
    /** The scale of the emulated stage when none is set: a 2 mm lead, 200 steps, resolution 64. */
    private static final double SIMULATED_MICROSTEP_UM = 0.15625;

    public double microstepMm() {
      return microstepUm.orElse(SIMULATED_MICROSTEP_UM) / 1000;
    }
  }
}
