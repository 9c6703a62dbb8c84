package dev.mislab.campaign.sim.radio;

import dev.mislab.base.TimeScale;
import dev.mislab.campaign.sim.fault.Fault;
import dev.mislab.device.Capture;
import dev.mislab.device.capture.CaptureClient;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.settings.SettingsTable;
import dev.mislab.model.signal.PilotReceiver;
import dev.mislab.model.signal.Snapshot;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;

/** The emulator, the client and the receiver, on a channel that the test sets. */
public final class RadioBench implements AutoCloseable {
  public static final double SCALE = 1e-4;

  public final RadioSettings settings;
  public final CaptureClient client;
  public final PilotReceiver receiver;
  public final double noiseVariance;

  /** The channel that went into each reply. */
  public final Map<String, ComplexMatrix> served = new ConcurrentHashMap<>();

  private final Set<Fault> pending = ConcurrentHashMap.newKeySet();
  private final SplittableRandom random = new SplittableRandom(5);
  private final RadioEmulator emulator;
  private volatile ComplexMatrix channel;
  private int requests;

  /** Takes the keys of {@code [radio]} and of {@code [sim]}, separated by semicolons. */
  public RadioBench(String radio, String sim, double snrDb, Fault... standing) {
    RadioSettings wanted = RadioSettings.read(SettingsTable.parse(radio.replace(';', '\n')));
    noiseVariance = SCALE * SCALE / Decibels.toPowerRatio(snrDb);
    channel = new ComplexMatrix(wanted.rx(), wanted.tx());
    pending.addAll(Set.of(standing));
    emulator =
        new RadioEmulator(
            wanted,
            RadioSimSettings.read(SettingsTable.parse(sim.replace(';', '\n'))),
            this::shot,
            noiseVariance,
            1,
            sim.contains("radio_delay_ms") ? TimeScale.REAL : TimeScale.INSTANT,
            pending::remove,
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    settings = wanted.withService(emulator.address());
    client = new CaptureClient(settings);
    receiver = settings.newReceiver();
    client.connect();
    set(ComplexMatrix.of(wanted.rx(), wanted.tx(), (r, t) -> Complex.polar(SCALE, r + 2.0 * t)));
  }

  public void set(ComplexMatrix next) {
    channel = next;
  }

  /** Draws a new Rayleigh channel. */
  public ComplexMatrix fade() {
    set(
        ComplexMatrix.of(
            settings.rx(), settings.tx(), (r, t) -> Complex.gaussian(random).times(SCALE)));
    return channel;
  }

  /** Makes a fault strike the next capture. */
  public void strike(RadioFault fault) {
    pending.add(fault);
  }

  public Capture capture() {
    return client.capture("r" + ++requests, settings.captureSamples());
  }

  public Snapshot measure() {
    Capture capture = capture();
    return receiver.process(capture.iq(), capture.firstSampleIndex(), capture.streamId());
  }

  /** A snapshot's squared error against the present channel, over what noise alone gives. */
  public double error(Snapshot snapshot) {
    return snapshot.y().distanceSquared(channel) / (noiseVariance * settings.rx() * settings.tx());
  }

  /** The mean error over some Rayleigh channels, in dB. */
  public double meanErrorDb(int snapshots) {
    double sum = 0;
    for (int i = 0; i < snapshots; i++) {
      fade();
      sum += error(measure());
    }
    return Decibels.of(sum / snapshots);
  }

  @Override
  public void close() {
    client.close();
    emulator.close();
  }

  private RigState shot() {
    ComplexMatrix now = channel;
    return new RigState() {
      @Override
      public ComplexMatrix channelAt(double[] offsetsHz) {
        return now;
      }

      @Override
      public void served(String requestId) {
        served.put(requestId, now);
      }
    };
  }
}
