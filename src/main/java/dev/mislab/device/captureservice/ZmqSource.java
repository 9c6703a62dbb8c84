package dev.mislab.device.captureservice;

import dev.mislab.base.Daemons;
import dev.mislab.base.InputException;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.capture.SampleSource;
import dev.mislab.device.capture.ServiceDescription;
import java.io.IOException;
import java.net.Socket;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import jdk.net.ExtendedSocketOptions;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.zeromq.SocketType;
import org.zeromq.ZMQ;
import org.zeromq.ZMQException;

/** The samples of a GNU Radio ZMQ PUB sink, which may start, stop and restart at any time. */
public final class ZmqSource implements SampleSource, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ZmqSource.class);
  private static final int QUEUED_MESSAGES = 32;
  private static final int LARGEST_MESSAGE_BYTES = 4 << 20;

  /** JeroMQ now and then never begins its handshake, and by default would wait 30 s for it. */
  private static final int HANDSHAKE_MS = 1000;

  /**
   * A subscriber sends nothing, so only probes show that the flowgraph's computer has restarted.
   */
  private static final int PROBE_EVERY_S = 2;

  private static final int UNANSWERED_PROBES = 5;

  private final StreamSettings settings;
  private final LiveStream stream;
  private final ZMQ.Context context = ZMQ.context(1);
  private final Semaphore turn = new Semaphore(1, true);

  private ZmqSource(StreamSettings settings) {
    this.settings = settings;
    stream = new LiveStream(settings);
  }

  /** Subscribes to an address such as {@code tcp://127.0.0.1:5555}. */
  public static ZmqSource subscribe(String address, StreamSettings settings) {
    String remedy = "; give the address of the ZMQ PUB sink, as tcp://127.0.0.1:5555";
    if (!address.matches("tcp://[^*/@;\\s]+:[1-9]\\d{0,4}")) {
      throw new InputException(Text.quote(address) + " is not a host and port" + remedy);
    }
    ZmqSource source = new ZmqSource(settings);
    ZMQ.Socket socket = source.context.socket(SocketType.SUB);
    try {
      socket.setLinger(0);
      socket.setHandshakeIvl(HANDSHAKE_MS);
      socket.setTCPKeepAlive(1);
      if (canTimeProbes()) {
        socket.setTCPKeepAliveIdle(PROBE_EVERY_S);
        socket.setTCPKeepAliveInterval(PROBE_EVERY_S);
        socket.setTCPKeepAliveCount(UNANSWERED_PROBES);
      }
      socket.setRcvHWM(QUEUED_MESSAGES);
      socket.setMaxMsgSize(LARGEST_MESSAGE_BYTES);
      socket.setIPv6(address.contains("["));
      socket.subscribe(ZMQ.SUBSCRIPTION_ALL);
      socket.setEventHook(event -> source.stream.connected(), ZMQ.EVENT_CONNECTED);
      socket.connect(address);
    } catch (ZMQException | IllegalArgumentException e) {
      socket.close();
      source.close();
      throw new InputException("cannot subscribe to " + Text.quote(address) + remedy, e);
    }
    Daemons.thread("zmq-reader", () -> source.read(socket)).start();
    return source;
  }

  @Override
  public ServiceDescription describe() {
    return stream.describe();
  }

  @Override
  public Block capture(String requestId, int samples) {
    long waitNanos =
        settings.guard().map(settings.timeout()::plus).orElse(settings.timeout()).toNanos()
            + Math.round(1e9 * samples / settings.sampleRateHz());
    try {
      if (!turn.tryAcquire(waitNanos, TimeUnit.NANOSECONDS)) {
        throw DeviceException.retry("other requests are waiting; use one controller");
      }
      try {
        return stream.request(Moment.now(), samples).get(waitNanos, TimeUnit.NANOSECONDS);
      } catch (TimeoutException | ExecutionException e) {
        throw DeviceException.retry("%s", stream.abandon(Moment.now())).because(e);
      } finally {
        turn.release();
      }
    } catch (InterruptedException e) {
      throw new StoppedException(e);
    }
  }

  /** Ends the reader, which closes the socket. */
  @Override
  public void close() {
    context.term();
  }

  /** On Windows, older Java releases cannot, and JeroMQ does not ask before it tries. */
  private static boolean canTimeProbes() {
    try (Socket unconnected = new Socket()) {
      return unconnected.supportedOptions().contains(ExtendedSocketOptions.TCP_KEEPIDLE);
    } catch (IOException e) {
      return false;
    }
  }

  private void read(ZMQ.Socket socket) {
    try (socket) {
      for (byte[] frame = socket.recv(); frame != null; frame = socket.recv()) {
        // A sink with a filter key sends that first, as a frame of its own.
        if (!socket.hasReceiveMore()) {
          stream.accept(frame, Moment.now());
        }
      }
    } catch (ZMQException e) {
      LOG.debug("the subscription has ended", e);
    }
  }
}
