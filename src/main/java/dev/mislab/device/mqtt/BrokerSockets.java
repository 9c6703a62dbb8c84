package dev.mislab.device.mqtt;

import dev.mislab.base.InputException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.function.Supplier;
import javax.net.SocketFactory;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedKeyManager;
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

  /** Hands Paho this one socket. It insists on the factory's class matching the address. */
  static SocketFactory handing(Supplier<Socket> socket, boolean tls) {
    return tls ? new Tls(socket) : new Plain(socket);
  }

  /** Whether the broker asks for a client certificate. Its alert is often lost as it hangs up. */
  static boolean asksForCertificate(SurfaceSettings settings) {
    NoCertificate keys = new NoCertificate();
    URI broker = URI.create(settings.broker());
    try (SSLSocket socket = (SSLSocket) tls(settings.caFile().orElse(null), keys).createSocket()) {
      socket.connect(new InetSocketAddress(broker.getHost(), broker.getPort()), HANDSHAKE_MS);
      socket.setSoTimeout(HANDSHAKE_MS);
      socket.startHandshake();
    } catch (IOException | GeneralSecurityException e) {
      // A broker that insists ends the handshake, after it has asked.
    }
    return keys.asked;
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

  private static IOException notUsedByPaho() {
    return new IOException("only unconnected sockets are made here");
  }

  /** Has no certificate, and notes whether one was asked for. */
  private static final class NoCertificate extends X509ExtendedKeyManager {
    boolean asked;

    @Override
    public @Nullable String chooseClientAlias(String[] types, Principal[] issuers, Socket socket) {
      asked = true;
      return null;
    }

    @Override
    public @Nullable String chooseServerAlias(String type, Principal[] issuers, Socket socket) {
      return null;
    }

    @Override
    public String @Nullable [] getClientAliases(String type, Principal[] issuers) {
      return null;
    }

    @Override
    public String @Nullable [] getServerAliases(String type, Principal[] issuers) {
      return null;
    }

    @Override
    public X509Certificate @Nullable [] getCertificateChain(String alias) {
      return null;
    }

    @Override
    public @Nullable PrivateKey getPrivateKey(String alias) {
      return null;
    }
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
