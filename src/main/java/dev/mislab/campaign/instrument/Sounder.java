package dev.mislab.campaign.instrument;

import dev.mislab.base.Finding;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.Role;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.Latch;
import dev.mislab.model.signal.PhaseStability;
import dev.mislab.model.signal.SignalException;
import dev.mislab.model.signal.Snapshot;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Latches one pattern, lets it settle, and measures the channel. */
final class Sounder {
  private static final int PATTERNS_TRIED = 16;

  /** One antenna pair fades so often that more patterns are tried before the signal is missed. */
  private static final int PATTERNS_TRIED_WITH_ONE_PAIR = 64;

  private final Settings settings;
  private final boolean fitted;
  private final InstrumentContext context;
  private final Supervisor receiver;
  private final Latcher latcher;
  private final Meter meter;
  private final int session;
  private long requests;
  private boolean commonPhase = true;
  private int @Nullable [] upcoming;

  Sounder(Plan plan, Devices devices, InstrumentContext context, int session) {
    settings = plan.settings();
    fitted = plan.codebook().isEmpty();
    this.context = context;
    this.session = session;
    receiver = new Supervisor(Role.RADIO, devices.receiver(), settings.retry(), context);
    latcher = new Latcher(settings, devices, context);
    meter = Meter.of(devices.receiver(), receiver, settings, context);
  }

  DeviceDescription connectReceiver() {
    return receiver.connect();
  }

  Meter meter() {
    return meter;
  }

  Latcher latcher() {
    return latcher;
  }

  /** Latches a pattern and captures. {@code meanwhile} runs while the pattern settles. */
  Sounding sound(int slot, int[] states, Duration settle, Runnable meanwhile) {
    // A latch that fails must not leave its successor to some later capture.
    int[] next = upcoming;
    upcoming = null;
    latcher.show(states, settle, meanwhile);
    upcoming = next;
    return capture(slot);
  }

  /**
   * Names the pattern that will follow the next capture, unless that capture has to be repeated.
   */
  void expect(int[] next) {
    upcoming = next;
  }

  /** What is wrong with the signal under the latched pattern. Only a failing link is retried. */
  Optional<String> signalFault() {
    return receiver.call(
        () -> {
          try {
            return measure(0).isHeard() ? Optional.empty() : Optional.of(meter.words().noSignal());
          } catch (SignalException e) {
            return Optional.of(String.valueOf(e.getMessage()));
          }
        });
  }

  /** How many patterns must be silent before the signal counts as missing. */
  int patternsTried() {
    return hasOneEntry() ? PATTERNS_TRIED_WITH_ONE_PAIR : PATTERNS_TRIED;
  }

  /** Finds a pattern under which the signal is heard. The first few may happen to be nulls. */
  int[] findAudible(int[][] patterns) {
    int tries = Math.min(patterns.length, patternsTried());
    return receiver.call(
        () -> {
          for (int slot = 0; ; slot++) {
            latcher.show(patterns[slot], latcher.settle(), () -> {});
            try {
              captureOnce(slot);
              return patterns[slot];
            } catch (DeviceException e) {
              boolean silent =
                  e.getCause() instanceof SignalException signal
                      && signal.kind() == SignalException.Kind.NO_PILOT;
              if (!silent || slot + 1 >= tries) {
                throw e;
              }
            }
          }
        });
  }

  /**
   * Sounds one pattern several times, and tells {@code unstable} if the phase does not hold. The
   * series is taken again if the radio or the surface restarts in it, since a restart changes the
   * phase.
   */
  List<Snapshot> checkPhaseStability(Supplier<Snapshot> sounding, Consumer<Finding> unstable) {
    Supplier<List<Snapshot>> series =
        () -> Stream.generate(sounding).limit(PhaseStability.REPEATS).toList();
    long restarts = restarts();
    long disturbances = latcher.disturbances();
    List<Snapshot> repeats = series.get();
    if (restarts() - restarts == PhaseStability.REPEATS) {
      meter.ignoreRestarts();
    } else if (restarts() > restarts || latcher.disturbances() > disturbances) {
      repeats = series.get();
    }
    Optional<Finding> random = meter.randomPhase(repeats);
    commonPhase = random.isEmpty();
    random.map(this::inView).ifPresent(unstable);
    return repeats;
  }

  /** Whether snapshots share one phase, as far as {@link #checkPhaseStability} has seen. */
  boolean hasCommonPhase() {
    return commonPhase;
  }

  /** With varied patterns a random phase is no fault, unless the fit then fails to find it. */
  private Finding inView(Finding randomPhase) {
    String cause = meter.words().noPhase();
    if (!fitted) {
      String meaning = ", and only power and the phases between antennas mean anything. ";
      return Finding.warning(randomPhase.code(), cause + meaning + meter.words().toGetPhase());
    }
    if (!settings.training().vary()) {
      return randomPhase;
    }

    return Finding.note(
        PhaseStability.RANDOM_PHASE_CODE,
        cause
            + ", which the fit has to find. The checks for stale samples and for a changed room "
            + (hasOneEntry()
                ? "can see only changes in the signal's strength"
                : "ignore a phase that all antennas share"));
  }

  /** Measures under the pattern that is latched already. */
  Sounding capture(int slot) {
    Sounding sounding = receiver.call(() -> captureOnce(slot));
    context.monitor().measured(slot, sounding.snapshot().antennaSnrDb());
    return sounding;
  }

  /** Runs a step under the receiver's retry policy. */
  void retryingMeter(Runnable step) {
    receiver.call(Supervisor.done(step));
  }

  /** How many captures have been asked for, failed ones included. */
  long requests() {
    return requests;
  }

  /** How often the radio's stream or boot has changed between two captures. */
  long restarts() {
    return meter.restarts();
  }

  /** What the receiver has noticed about the signal so far. */
  List<Finding> findings() {
    return meter.findings(!commonPhase && (settings.training().vary() || !fitted));
  }

  private boolean hasOneEntry() {
    return meter.chiSquare().entries() == 1;
  }

  private Sounding captureOnce(int slot) {
    try {
      return measure(slot);
    } catch (SignalException e) {
      throw DeviceException.retry("%s", e.getMessage()).because(e);
    }
  }

  private Sounding measure(int slot) {
    int[] next = upcoming;
    upcoming = null;
    latcher.putBack();
    Latch latch = latcher.lastLatch();
    long disturbances = latcher.disturbances();
    context.monitor().enter(Phase.CAPTURING);
    String id = session + "." + ++requests;
    Instant time = context.clock().now();

    Runnable moveOn = next == null ? () -> {} : () -> latcher.moveOn(next);
    return meter
        .read(id, latch.checksum(), moveOn)
        .map(r -> new Sounding(slot, id, time, latch, disturbances, r, commonPhase))
        .orElseGet(() -> measure(slot));
  }
}
