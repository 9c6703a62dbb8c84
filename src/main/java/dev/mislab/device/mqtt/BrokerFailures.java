package dev.mislab.device.mqtt;

import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import java.io.EOFException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.security.cert.CertificateException;
import java.util.Optional;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import org.eclipse.paho.client.mqttv3.MqttException;

/** Turns a failure to connect into its cause and remedy. */
final class BrokerFailures {
  private static final String NO_RETAINING =
      "does not allow retained messages, which a surface needs; remove \"retain_available false\" from its configuration";

  private BrokerFailures() {}

  static DeviceException explain(SurfaceSettings settings, Throwable failure) {
    String broker = name(settings);
    if (isRefusedLogin(failure)) {
      String who =
          settings
              .username()
              .map(name -> "the user " + Text.quote(name))
              .orElse("a client without a user name");
      return DeviceException.fatal(
              "%s refused %s; check username, and the password in password_file or %s",
              broker, who, SurfaceSettings.PASSWORD_VARIABLE)
          .because(failure);
    }
    if (hasCause(failure, CertificateException.class)) {
      return DeviceException.fatal(
              "the certificate of %s is not trusted (%s); set ca_file to the CA that signed it, and"
                  + " use the host name that the certificate lists",
              broker, rootMessage(failure))
          .because(failure);
    }
    return DeviceException.reconnect(
            "cannot connect to %s (%s); %s", broker, rootMessage(failure), remedy(failure))
        .because(failure);
  }

  /**
   * The same failure, or what the broker does not allow a client with this will. In MQTT 3.1.1 it
   * can only hang up, so each feature is tried on a connection of its own.
   */
  static DeviceException afterTrials(
      SurfaceSettings settings, Message will, DeviceException failure) {
    boolean hungUp =
        failure.recovery() == Recovery.RECONNECT
            && !hasCause(failure, ConnectException.class, NoRouteToHostException.class)
            && hasCause(failure, EOFException.class, SocketException.class, SSLException.class);
    return (hungUp ? limit(settings, will) : Optional.<String>empty())
        .map(limit -> DeviceException.fatal("%s %s", name(settings), limit).because(failure))
        .orElse(failure);
  }

  /** The remedy, if the broker turns away a surface because of its retained will. */
  static Optional<String> ofRetaining(SurfaceSettings settings) {
    return Optional.of(name(settings) + " " + NO_RETAINING)
        .filter(unused -> refuses(settings, 0, true));
  }

  static String name(SurfaceSettings settings) {
    return "the MQTT broker " + settings.broker();
  }

  private static Optional<String> limit(SurfaceSettings settings, Message will) {
    if (!BrokerLink.accepts(settings, 0, false)) {
      return Optional.of(
              "requires a client certificate, which mislab does not support; give it a listener with \"require_certificate false\" and a password")
          .filter(unused -> settings.usesTls() && BrokerSockets.asksForCertificate(settings));
    }
    if (refuses(settings, 1, false)) {
      return Optional.of("does not allow QoS 1; remove \"max_qos 0\" from its configuration");
    }
    return Optional.of(NO_RETAINING)
        .filter(unused -> will.retained() && refuses(settings, 0, true));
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

  private static String remedy(Throwable failure) {
    if (hasCause(failure, UnknownHostException.class)) {
      return "check the spelling of its host name";
    }
    if (hasCause(failure, SSLException.class)) {
      return "check that this port speaks TLS, or write tcp://";
    }
    return "check that it is running on that port, and write ssl:// if the port speaks TLS";
  }

  private static boolean isRefusedLogin(Throwable failure) {
    return failure instanceof MqttException e
        && (e.getReasonCode() == MqttException.REASON_CODE_FAILED_AUTHENTICATION
            || e.getReasonCode() == MqttException.REASON_CODE_NOT_AUTHORIZED);
  }

  private static boolean hasCause(Throwable failure, Class<?>... kinds) {
    Throwable cause = failure.getCause();
    return Stream.of(kinds).anyMatch(kind -> kind.isInstance(failure))
        || (cause != null && hasCause(cause, kinds));
  }

  private static String rootMessage(Throwable failure) {
    if (failure.getCause() != null) {
      return rootMessage(failure.getCause());
    }
    if (failure instanceof TimeoutException) {
      return "no answer";
    }
    return failure.getMessage() == null ? "it hung up" : Text.printable(failure.getMessage());
  }
}
