package dev.mislab.device.mqtt;

import dev.mislab.base.InputException;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.SocketFactory;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509KeyManager;
import org.jspecify.annotations.Nullable;

/** Sockets with TCP_NODELAY, which Paho does not set. */
final class BrokerSockets {
  private static final long MAX_CA_BYTES = 4L << 20;
  private static final int HANDSHAKE_MS = 5000;

  private BrokerSockets() {}

  /** A socket that is not yet connected. */
  static Socket create(SurfaceSettings settings) throws IOException {
    SocketFactory factory = SocketFactory.getDefault();
    if (settings.usesTls()) {
      factory =
          settings.caFile().map(BrokerSockets::trusting).orElseGet(SSLSocketFactory::getDefault);
    }
    Socket socket = factory.createSocket();
    socket.setTcpNoDelay(true);
    return socket;
  }

  /**
   * Connects a socket of {@link #create}. With TLS, the certificate must list the broker's name.
   */
  static void connect(Socket socket, SurfaceSettings settings, int timeoutMs) throws IOException {
    URI broker = URI.create(settings.broker());
    socket.connect(new InetSocketAddress(broker.getHost(), broker.getPort()), timeoutMs);
    if (socket instanceof SSLSocket tls) {
      SSLParameters parameters = tls.getSSLParameters();
      parameters.setEndpointIdentificationAlgorithm("HTTPS");
      tls.setSSLParameters(parameters);
      tls.setSoTimeout(timeoutMs);
      tls.startHandshake();
    }
  }

  /** Whether the broker asks for a client certificate. Its alert is often lost as it hangs up. */
  static boolean asksForCertificate(SurfaceSettings settings) {
    AtomicBoolean asked = new AtomicBoolean();
    // A key manager that has no certificate answers null to everything.
    InvocationHandler noCertificate =
        (proxy, method, arguments) -> {
          asked.compareAndSet(false, method.getName().equals("chooseClientAlias"));
          return null;
        };
    Class<?>[] kind = {X509KeyManager.class};
    KeyManager keys =
        (KeyManager)
            Proxy.newProxyInstance(BrokerSockets.class.getClassLoader(), kind, noCertificate);
    try (Socket socket = tls(settings.caFile().orElse(null), keys).createSocket()) {
      connect(socket, settings, HANDSHAKE_MS);
    } catch (IOException | GeneralSecurityException e) {
      // A broker that insists ends the handshake, after it has asked.
    }
    return asked.get();
  }

  private static SocketFactory tls(@Nullable Path caFile, KeyManager... keys)
      throws IOException, GeneralSecurityException {
    TrustManagerFactory trust =
        TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    trust.init(caFile == null ? null : certificates(caFile));
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys, trust.getTrustManagers(), null);
    return context.getSocketFactory();
  }

  private static SocketFactory trusting(Path caFile) {
    try {
      return tls(caFile);
    } catch (IOException | GeneralSecurityException e) {
      throw new InputException(
          "cannot read a certificate from "
              + caFile
              + "; ca_file must be the PEM certificate of the CA that signed the broker's",
          e);
    }
  }

  private static KeyStore certificates(Path caFile) throws IOException, GeneralSecurityException {
    if (!Files.isRegularFile(caFile) || Files.size(caFile) > MAX_CA_BYTES) {
      throw new IOException("not a file of at most 4 MiB");
    }
    KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
    store.load(null, null);
    try (InputStream in = Files.newInputStream(caFile)) {
      for (Certificate each : CertificateFactory.getInstance("X.509").generateCertificates(in)) {
        store.setCertificateEntry("ca" + store.size(), each);
      }
    }
    if (store.size() == 0) {
      throw new CertificateException("no certificate");
    }
    return store;
  }
}
