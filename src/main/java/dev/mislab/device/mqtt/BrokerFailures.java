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
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLException;
import org.eclipse.paho.client.mqttv3.MqttException;

/** Turns a failure to connect into its cause and remedy. */
final class BrokerFailures {
  private BrokerFailures() {}

  static DeviceException explain(SurfaceSettings settings, Throwable failure) {
    String broker = "the MQTT broker " + settings.broker();
    if (isRefusedLogin(failure)) {
      String who =
          settings
              .username()
              .map(name -> "the user " + Text.quote(name))
              .orElse("a client without a user name");
      return new DeviceException(
          Recovery.NONE,
          Text.format(
              "%s refused %s; check username, and the password in password_file or %s",
              broker, who, SurfaceSettings.PASSWORD_VARIABLE),
          failure);
    }
    if (hasCause(failure, CertificateException.class)) {
      return new DeviceException(
          Recovery.NONE,
          Text.format(
              "the certificate of %s is not trusted (%s); set ca_file to the CA that signed it, and"
                  + " use the host name that the certificate lists",
              broker, rootMessage(failure)),
          failure);
    }
    return new DeviceException(
        Recovery.RECONNECT,
        Text.format("cannot connect to %s (%s); %s", broker, rootMessage(failure), remedy(failure)),
        failure);
  }

  /** Whether the broker was reached, and ended the connection without saying why. */
  static boolean isHangUp(DeviceException failure) {
    return failure.recovery() == Recovery.RECONNECT
        && !hasCause(failure, ConnectException.class)
        && !hasCause(failure, NoRouteToHostException.class)
        && (hasCause(failure, EOFException.class)
            || hasCause(failure, SocketException.class)
            || hasCause(failure, SSLException.class));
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

  private static boolean hasCause(Throwable failure, Class<? extends Throwable> kind) {
    Throwable cause = failure.getCause();
    return kind.isInstance(failure) || (cause != null && hasCause(cause, kind));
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
