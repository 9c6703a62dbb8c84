package dev.mislab.campaign.sim.surface;

import dev.mislab.base.Addresses;
import dev.mislab.base.InputException;
import dev.mislab.base.Quietly;
import dev.mislab.base.Text;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.UUID;
import org.apache.activemq.broker.BrokerService;
import org.apache.activemq.broker.TransportConnector;

/** An MQTT broker inside this process. It keeps nothing on disk. */
final class EmbeddedBroker implements AutoCloseable {

  private static final String OPTIONS = "?transport.tcpNoDelay=true&wireFormat.maxFrameSize=65536";

  static {
    // Otherwise ActiveMQ looks this machine's name up and opens a port on every interface, only
    // to make its message ids unique.
    System.getProperties().putIfAbsent("activemq.idgenerator.hostname", "localhost");
    System.getProperties().putIfAbsent("activemq.idgenerator.localport", "1");
  }

  private final InetAddress host;
  private int port;
  private BrokerService service;

  EmbeddedBroker(InetSocketAddress bind) {
    host = bind.getAddress();
    port = bind.getPort();
    service = start();
  }

  /** Where a client on this machine finds the broker. */
  String address() {
    return Addresses.forClient("tcp", host, port);
  }

  /** Comes back on the same port, having forgotten everything. */
  void restart() {
    close();
    service = start();
  }

  @Override
  public void close() {
    Quietly.close(service::stop);
  }

  private BrokerService start() {
    BrokerService broker = new BrokerService();
    broker.setBrokerName("mislab-" + UUID.randomUUID());
    broker.setPersistent(false);
    broker.setUseJmx(false);
    broker.setUseShutdownHook(false);
    broker.setAdvisorySupport(false);
    broker.getSystemUsage().getMemoryUsage().setLimit(32L << 20);
    try {
      TransportConnector connector =
          broker.addConnector("mqtt://" + Addresses.hostAndPort(host, port) + OPTIONS);
      broker.start();
      port = connector.getServer().getSocketAddress().getPort();
      return broker;
    } catch (IOException e) {
      Quietly.close(broker::stop);
      throw new InputException(
          Text.format(
              "the simulated broker cannot listen on %s; choose another address or port",
              Addresses.hostAndPort(host, port)),
          e);
    } catch (Exception e) {
      Quietly.close(broker::stop);
      throw new IllegalStateException("the simulated broker did not start", e);
    }
  }
}
