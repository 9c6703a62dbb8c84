package dev.mislab.device.mqtt;

import dev.mislab.base.Addresses;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.model.settings.SettingsTable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;

/**
 * How to reach a surface.
 *
 * @param broker {@code sim}, or an address such as {@code ssl://host:8883}
 * @param device the surface's name in its topics
 * @param caFile certificates to trust in place of the system's
 * @param timeout how long the surface may take to answer
 */
public record SurfaceSettings(
    String broker,
    String device,
    Optional<String> username,
    Optional<Path> passwordFile,
    Optional<Path> caFile,
    Duration timeout) {
  /** Holds the password when no file does. */
  public static final String PASSWORD_VARIABLE = "MISLAB_MQTT_PASSWORD";

  public static final String DEFAULT_DEVICE = "ms1";

  private static final String SIMULATED = "sim";

  public SurfaceSettings {
    broker = checkedBroker(broker);
    checkedDevice(device);
  }

  public static SurfaceSettings read(SettingsTable surface) {
    SurfaceSettings settings =
        new SurfaceSettings(
            surface.parsed("broker", SIMULATED, SurfaceSettings::checkedBroker),
            surface.parsed("device", DEFAULT_DEVICE, SurfaceSettings::checkedDevice),
            surface.optionalText("username"),
            surface.path("password_file"),
            surface.path("ca_file"),
            surface.millis("timeout_ms", 2000));
    if (settings.timeout.toMillis() < 1) {
      throw surface.problem("timeout_ms", "must be at least 1");
    }
    if (settings.passwordFile.isPresent() && settings.username.isEmpty()) {
      throw surface.problem("password_file", "needs a username beside it");
    }
    if (settings.caFile.isPresent() && !settings.isSimulated() && !settings.usesTls()) {
      throw surface.problem("ca_file", "has no effect without TLS; begin the broker with ssl://");
    }
    return settings;
  }

  public boolean isSimulated() {
    return broker.equals(SIMULATED);
  }

  public SurfaceSettings withBroker(String address) {
    return new SurfaceSettings(address, device, username, passwordFile, caFile, timeout);
  }

  public Topics topics() {
    return new Topics(device);
  }

  public boolean usesTls() {
    return broker.startsWith("ssl:");
  }

  /** A failure whose text follows the surface's name. */
  DeviceException failure(Recovery recovery, String template, Object... values) {
    return new DeviceException(
        recovery, "the surface \"" + device + "\" " + Text.format(template, values));
  }

  private static String checkedDevice(String device) {
    if (!device.matches("[A-Za-z0-9_-]{1,32}")) {
      throw new InputException(
          Text.quote(device) + " cannot name a surface; use 1 to 32 letters, digits, _ and -");
    }
    return device;
  }

  /** No message here repeats the address, because a wrong one may hold a password. */
  private static String checkedBroker(String text) {
    String address = Text.lower(text.strip());
    if (address.equals(SIMULATED)) {
      return SIMULATED;
    }
    if (address.contains("@")) {
      throw new InputException(
          "a broker address must not hold a user name or password; set username, and put the"
              + " password in password_file or "
              + PASSWORD_VARIABLE);
    }
    boolean tls = address.matches("(ssl|mqtts)://.*");
    String scheme = tls ? "ssl" : "tcp";
    String bare = address.replaceFirst("^(mqtts?)://", scheme + "://").replaceFirst(":?/?$", "");
    String whole =
        bare.matches(".*:[0-9]+")
            ? bare.replaceFirst(":0+(?=[0-9]+$)", ":")
            : bare + (tls ? ":8883" : ":1883");
    if (!Addresses.isPlain(scheme, whole)) {
      throw new InputException(
          "the broker must be \"sim\", tcp://host:port or ssl://host:port, with a host of letters,"
              + " digits, dots and dashes");
    }
    return whole;
  }
}
