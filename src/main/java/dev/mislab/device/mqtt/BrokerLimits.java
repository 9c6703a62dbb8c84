package dev.mislab.device.mqtt;

import java.util.Optional;

/**
 * Finds out what a broker does not allow. In MQTT 3.1.1 it can only hang up, so each feature is
 * tried on a connection of its own.
 */
final class BrokerLimits {
  private BrokerLimits() {}

  /** Why the broker hangs up on a client with this will, and the remedy, if trials show it. */
  static Optional<String> ofHangUp(SurfaceSettings settings, Message will) {
    if (!BrokerLink.accepts(settings, 0, false)) {
      return settings.usesTls() && BrokerSockets.asksForCertificate(settings)
          ? Optional.of(
              "the MQTT broker "
                  + settings.broker()
                  + " requires a client certificate, which mislab does not support; give it a"
                  + " listener with \"require_certificate false\" and a password")
          : Optional.empty();
    }
    if (refuses(settings, 1, false)) {
      return Optional.of(
          "the MQTT broker "
              + settings.broker()
              + " does not allow QoS 1; remove \"max_qos 0\" from its configuration");
    }
    return will.retained() ? ofRetaining(settings) : Optional.empty();
  }

  /** The remedy, if the broker turns away a surface because of its retained will. */
  static Optional<String> ofRetaining(SurfaceSettings settings) {
    return refuses(settings, 0, true)
        ? Optional.of(
            "the MQTT broker "
                + settings.broker()
                + " does not allow retained messages, which a surface needs; remove"
                + " \"retain_available false\" from its configuration")
        : Optional.empty();
  }

  /**
   * Tries twice, with a plain connection between, so that a broker that is just stopping or
   * starting is not taken to refuse the feature.
   */
  private static boolean refuses(SurfaceSettings settings, int qos, boolean retained) {
    return !BrokerLink.accepts(settings, qos, retained)
        && BrokerLink.accepts(settings, 0, false)
        && !BrokerLink.accepts(settings, qos, retained);
  }
}
