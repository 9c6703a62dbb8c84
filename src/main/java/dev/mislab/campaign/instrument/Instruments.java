package dev.mislab.campaign.instrument;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.RoundTrip;
import dev.mislab.device.StagePoint;
import dev.mislab.model.signal.Snapshot;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The three devices at work together, with one clean-up for every way out. */
public final class Instruments implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Instruments.class);

  private Plan plan;
  private final int session;
  private final Devices devices;
  private final RunMonitor monitor;
  private final Positioner positioner;
  private final Sounder sounder;
  private final InstrumentContext context;
  private final Map<Role, DeviceDescription> connected = new EnumMap<>(Role.class);
  private final List<Event> unrecorded = new ArrayList<>();
  private Consumer<Event> record = unrecorded::add;
  private @Nullable SlotLoop slotLoop;
  private boolean closed;

  /** Takes charge of the devices. The session's number goes into the ids of its captures. */
  public Instruments(Plan plan, Devices devices, RunMonitor monitor, int session) {
    this.plan = plan;
    this.session = session;
    this.devices = devices;
    this.monitor = monitor;
    context = new InstrumentContext(monitor, this::tell);
    positioner = new Positioner(plan.settings(), devices, context);
    sounder = new Sounder(plan, devices, context, session);
    monitor.runOn(Thread.currentThread());
  }

  /** Connects the devices, checks the route against the stage's travel, and runs a procedure. */
  public <R> R perform(Procedure<R> procedure) throws IOException {
    monitor.enter(Phase.CONNECTING);
    // The surface's lock comes first: opening the port would reset another campaign's stage.
    connect(Role.SURFACE, sounder.latcher()::connect, procedure);
    connect(Role.RADIO, this::connectMeter, procedure);
    connect(
        Role.STAGE,
        () -> procedure.followsRoute() ? positioner.connect(plan.route()) : positioner.connect(),
        procedure);
    if (!plan.settings().geometry().hasMs2()) {
      connected.remove(Role.STAGE);
    }
    forEachDeviceWarning((role, warning) -> tell(Event.of(role, warning)));
    try {
      R result = procedure.perform(this);
      if (positioner.unstopped().isPresent()) {
        throw new StoppedException();
      }
      return result;
    } catch (StoppedException | DeviceException failure) {
      close();
      throw positioner.unlessUnstopped(failure);
    }
  }

  /** What the devices asked to have put right when they were connected. */
  public void forEachDeviceWarning(BiConsumer<Role, Finding> action) {
    connected.forEach(
        (role, device) -> {
          for (String warning : device.warnings()) {
            action.accept(role, Finding.warning("device_warning", warning));
          }
        });
  }

  private DeviceDescription connectMeter() {
    DeviceDescription description = sounder.connectReceiver();
    plan = sounder.meter().connected(description, plan, this::latchAny);
    return description;
  }

  /** A board's state is undefined until it has been given a pattern. */
  private void latchAny() {
    if (connected.containsKey(Role.SURFACE)) {
      sounder.latcher().show(plan.patterns().states()[0], sounder.latcher().settle(), () -> {});
      monitor.enter(Phase.CONNECTING);
    }
  }

  private void connect(Role role, Supplier<DeviceDescription> connection, Procedure<?> procedure) {
    try {
      connected.put(role, connection.get());
    } catch (DeviceException | InputException e) {
      procedure.connectionFailed(
          role == Role.RADIO && sounder.latcher().failed() ? Role.SURFACE : role, e);
    }
  }

  /**
   * Refuses to continue a run on other hardware, or on a stage whose position is unknown.
   *
   * @param atStart whether the user confirms that an unhomed carriage is on its starting mark
   */
  public void requireSameBench(Map<Role, DeviceDescription> earlier, boolean atStart) {
    earlier.forEach(
        (role, was) -> Supervisor.requireSame(role, was, connected.getOrDefault(role, was)));
    if (!plan.settings().stage().home() && !atStart) {
      throw new InputException(
          "with home = false nothing knows where the carriage stopped. Put it back on its starting"
              + " mark, reset the controller there, and add --at-start");
    }
  }

  /** Checks that a signal is received, then homes if the settings say so. */
  public void prepare() {
    monitor.checkpoint();
    slotLoop = new SlotLoop(plan, sounder, context, plan.typicalPatterns().states());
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
    if (restarts > plan.settings().retry().attempts()) {
      throw DeviceException.fatal(
          "the radio's stream began anew %d times before one position could be measured; read"
              + " the capture service's log, and if it loses samples, lower the sample rate",
          restarts);
    }
  }

  /**
   * Fails if the samples lag by two patterns or more. A lag of one is mended by capturing again.
   */
  public void requireFreshSamples() {
    int lag = SampleLag.measure(plan.settings(), sounder).orElse(0);
    if (lag > 1) {
      throw DeviceException.fatal(
          "%s. Either %s, or the wait after a pattern is too short; mislab check tells which",
          SampleLag.describe(lag), sounder.meter().words().queue());
    }
  }

  private List<Snapshot> visit(int position, int[][] patterns) {
    for (int attempt = 1; ; attempt++) {
      positioner.goTo(position, () -> {});
      List<Snapshot> snapshots =
          Objects.requireNonNull(slotLoop).measureAll(patterns, false, this::requireFreshSamples);
      if (positioner.hasStayed()) {
        return snapshots;
      }
      requireAnotherAttempt(attempt, position);
    }
  }

  /** Reports the receiver's warnings about the signal in this session. */
  public void tellSignalWarnings() {
    sounder.findings().forEach(finding -> tell(Event.of(Role.RADIO, finding)));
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
        monitor.heard(
            Event.of(null, Finding.warning("release_failed", "while stopping: " + e.getMessage())));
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

  /** Logs an event, shows it and records it. */
  public void tell(Event event) {
    LOG.info("{}: {}", event.kind().key(), event.message());
    Event placed = event.at(monitor.status().position());
    monitor.heard(placed);
    record.accept(placed);
  }

  /**
   * Measures some rows of {@code patterns} without moving. Returns early if the radio restarts.
   *
   * @param testLag runs when the samples may be stale, and throws if they are
   */
  public void measureHere(
      int[][] patterns, Collection<Integer> slots, Consumer<Sounding> accept, Runnable testLag) {
    Objects.requireNonNull(slotLoop).measure(patterns, slots, false, accept, testLag);
  }

  /**
   * Moves to a position, and latches its first pattern while the stage settles. Returns where the
   * stage says it is.
   */
  public StagePoint goTo(int position, int[] firstPattern) {
    return positioner.goTo(position, () -> sounder.latcher().latchAhead(firstPattern));
  }

  /** Whether the stage has stayed on the position of the last {@link #goTo}. */
  public boolean hasStayed() {
    return positioner.hasStayed();
  }

  /** Gives up on a position at which the stage has lost its place too often. */
  public void requireAnotherAttempt(int attempts, int position) {
    if (attempts >= plan.settings().retry().attempts()) {
      throw DeviceException.fatal(
          "the stage lost its place %s at position %d; check its cable and power supply",
          Text.count(attempts, "time"), position + 1);
    }
  }

  /** False if {@link #prepare} found the radios free-running. */
  public boolean hasCommonPhase() {
    return sounder.hasCommonPhase();
  }

  /** How often the radio's stream has restarted in this session. */
  public long restarts() {
    return sounder.restarts();
  }

  /** The devices that answered. */
  public Map<Role, DeviceDescription> connected() {
    return Collections.unmodifiableMap(connected);
  }

  /** With the shape of a reader's gains, once that is connected. */
  public Plan plan() {
    return plan;
  }

  public int session() {
    return session;
  }

  Positioner positioner() {
    return positioner;
  }

  Sounder sounder() {
    return sounder;
  }

  Optional<RoundTrip> surfaceRoundTrip() {
    return devices.surface().measureRoundTrip();
  }

  public RunMonitor monitor() {
    return monitor;
  }
}
