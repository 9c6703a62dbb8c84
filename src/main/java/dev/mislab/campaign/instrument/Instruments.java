package dev.mislab.campaign.instrument;

import dev.mislab.base.Deadline;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.signal.Snapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The three devices at work together, with one clean-up for every way out. */
public final class Instruments implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Instruments.class);

  private final Settings settings;
  private final Devices devices;
  private final RunMonitor monitor;
  private final Positioner positioner;
  private final Sounder sounder;
  private final VerifyingSounder taker;
  private final SlotLoop slotLoop;
  private final List<Event> unrecorded = new ArrayList<>();
  private Consumer<Event> record = unrecorded::add;
  private boolean closed;

  /** Takes charge of the devices. The session's number goes into the ids of its captures. */
  public Instruments(Settings settings, Devices devices, RunMonitor monitor, int session) {
    this(settings, devices, monitor, session, Deadline::await);
  }

  public Instruments(
      Settings settings,
      Devices devices,
      RunMonitor monitor,
      int session,
      Consumer<Deadline> waiter) {
    this.settings = settings;
    this.devices = devices;
    this.monitor = monitor;
    InstrumentContext surroundings = new InstrumentContext(monitor, this::tell, waiter);
    positioner = new Positioner(settings, devices, surroundings);
    sounder = new Sounder(settings, devices, surroundings, session);
    taker = new VerifyingSounder(settings, sounder, surroundings);
    slotLoop = new SlotLoop(settings, sounder, taker, surroundings);
    monitor.runOn(Thread.currentThread());
  }

  /** Connects all three, and refuses positions outside the travel. Nothing moves. */
  public Map<Role, DeviceDescription> connect(int[] positions) {
    monitor.enter(Phase.CONNECTING);
    Map<Role, DeviceDescription> described = new EnumMap<>(Role.class);
    // The surface's lock comes first: opening the port would reset another campaign's stage.
    described.put(Role.SURFACE, sounder.connectSurface());
    described.put(Role.RADIO, sounder.connectRadio());
    described.put(Role.STAGE, positioner.connect(positions));
    described.forEach(
        (role, device) ->
            device.warnings().forEach(w -> tell(Event.of(Event.Kind.WARNING, role, w))));
    return described;
  }

  /** Makes sure that the pilot is heard under these patterns, then homes if the settings say so. */
  public void prepare(int[][] patterns) {
    monitor.checkpoint();
    taker.listen(patterns);
    monitor.checkpoint();
    positioner.establish();
  }

  /** Measures patterns at a position, with every check of a campaign, and stores nothing. */
  public List<Snapshot> measure(int position, int[][] patterns) {
    return inOneStream(() -> visit(position, patterns));
  }

  /** Repeats a measurement until the radio does not restart during it. */
  public <T> T inOneStream(Supplier<T> measurement) {
    for (int attempt = 1; ; attempt++) {
      long restarts = sounder.restarts();
      T result = measurement.get();
      if (sounder.restarts() == restarts) {
        return result;
      }
      requireFewRestarts(attempt);
    }
  }

  /** Gives up on a radio that has restarted too often during one step. */
  public void requireFewRestarts(int restarts) {
    if (restarts > settings.retry().attempts()) {
      throw new DeviceException(
          Recovery.NONE,
          Text.format(
              "the radio's stream began anew %d times before one position could be measured; read"
                  + " the capture service's log, and if it loses samples, lower the sample rate",
              restarts));
    }
  }

  /**
   * Refuses samples that lag by more than the one pattern which {@link VerifyingSounder} can mend.
   */
  public void requireFreshSamples() {
    int lag = SampleLag.measure(settings, sounder).orElse(0);
    if (lag > 1) {
      throw new DeviceException(
          Recovery.NONE,
          SampleLag.describe(lag)
              + ". Either the capture service serves samples from a queue, or the wait after a"
              + " pattern is too short; mislab check tells which");
    }
  }

  private List<Snapshot> visit(int position, int[][] patterns) {
    Snapshot[] snapshots = new Snapshot[patterns.length];
    List<Integer> slots = IntStream.range(0, patterns.length).boxed().toList();
    for (int attempt = 1; ; attempt++) {
      positioner.goTo(position);
      measureHere(
          patterns,
          slots,
          shot -> snapshots[shot.slot()] = shot.snapshot(),
          this::requireFreshSamples);
      if (positioner.hasStayed()) {
        return Arrays.asList(snapshots);
      }
      positioner.requireAnotherAttempt(attempt, position);
    }
  }

  /** Tells, as warnings, what the receiver has noticed about the signal in this session. */
  public void tellSignalWarnings() {
    sounder.warnings().forEach(warning -> tell(Event.of(Event.Kind.WARNING, Role.RADIO, warning)));
  }

  /** Checks for lost steps if the settings say so, and parks. */
  public void finish() {
    positioner.finish(this::tell);
  }

  /** Stops whatever moves and releases every device, even if one of them fails. */
  @Override
  public void close() {
    if (closed) {
      return;
    }
    closed = true;
    monitor.runOn(null);
    // A stop that is still pending would cut the clean-up's own waits short.
    boolean interrupted = Thread.interrupted();
    List<Runnable> steps =
        List.of(
            positioner::stopIfMoving,
            devices.stage()::close,
            devices.surface()::close,
            devices.receiver()::close);
    for (Runnable step : steps) {
      try {
        step.run();
      } catch (RuntimeException e) {
        LOG.warn("Releasing a device failed", e);
        monitor.heard(Event.of(Event.Kind.WARNING, "while stopping: " + e.getMessage()));
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  /** Sends events to a journal from now on, beginning with those that came before it existed. */
  public void recordTo(Consumer<Event> journal) {
    record = journal;
    unrecorded.forEach(journal);
    unrecorded.clear();
  }

  public void tell(Event event) {
    LOG.info("{}: {}", event.kind().key(), event.message());
    monitor.heard(event);
    record.accept(event);
  }

  public void measureHere(
      int[][] patterns, Collection<Integer> slots, Consumer<Sounding> accept, Runnable testLag) {
    slotLoop.measure(patterns, slots, accept, testLag);
  }

  public Positioner positioner() {
    return positioner;
  }

  public Sounder sounder() {
    return sounder;
  }

  public RunMonitor monitor() {
    return monitor;
  }
}
