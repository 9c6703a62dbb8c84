package dev.mislab.device.mqtt;

import dev.mislab.base.InputException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.util.function.Supplier;
import javax.net.SocketFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;

/** Sockets with TCP_NODELAY, which Paho does not set. */
final class BrokerSockets {
  private static final long MAX_CA_BYTES = 4L << 20;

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

  /** Hands Paho this one socket. It insists on the factory's class matching the address. */
  static SocketFactory handing(Supplier<Socket> socket, boolean tls) {
    return tls ? new Tls(socket) : new Plain(socket);
  }

  private static SocketFactory trusting(Path caFile) {
    try {
      TrustManagerFactory trust =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(certificates(caFile));
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, trust.getTrustManagers(), null);
      return context.getSocketFactory();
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

  private static IOException notUsedByPaho() {
    return new IOException("only unconnected sockets are made here");
  }

  private static final class Plain extends SocketFactory {
    private final Supplier<Socket> socket;

    Plain(Supplier<Socket> socket) {
      this.socket = socket;
    }

    @Override
    public Socket createSocket() {
      return socket.get();
    }

    @Override
    public Socket createSocket(String host, int port) throws IOException {
      throw notUsedByPaho();
    }

    @Override
    public Socket createSocket(InetAddress host, int port) throws IOException {
      throw notUsedByPaho();
    }

    @Override
    public Socket createSocket(String host, int port, InetAddress from, int fromPort)
        throws IOException {
      throw notUsedByPaho();
    }

    @Override
    public Socket createSocket(InetAddress host, int port, InetAddress from, int fromPort)
        throws IOException {
      throw notUsedByPaho();
    }
  }

  private static final class Tls extends SSLSocketFactory {
    private final Supplier<Socket> socket;

    Tls(Supplier<Socket> socket) {
      this.socket = socket;
    }

    @Override
    public Socket createSocket() {
      return socket.get();
    }

    @Override
    public Socket createSocket(Socket plain, String host, int port, boolean autoClose)
        throws IOException {
      throw notUsedByPaho();
    }

    @Override
    public Socket createSocket(String host, int port) throws IOException {
      throw notUsedByPaho();
    }

    @Override
    public Socket createSocket(InetAddress host, int port) throws IOException {
      throw notUsedByPaho();
    }

    @Override
    public Socket createSocket(String host, int port, InetAddress from, int fromPort)
        throws IOException {
      throw notUsedByPaho();
    }

    @Override
    public Socket createSocket(InetAddress host, int port, InetAddress from, int fromPort)
        throws IOException {
      throw notUsedByPaho();
    }

    @Override
    public String[] getDefaultCipherSuites() {
      return ((SSLSocketFactory) getDefault()).getDefaultCipherSuites();
    }

    @Override
    public String[] getSupportedCipherSuites() {
      return ((SSLSocketFactory) getDefault()).getSupportedCipherSuites();
    }
  }
}
