package dev.mislab.campaign.instrument;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.Role;
import dev.mislab.device.Capture;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.Latch;
import dev.mislab.model.signal.PhaseStability;
import dev.mislab.model.signal.PilotReceiver;
import dev.mislab.model.signal.SignalException;
import dev.mislab.model.signal.Snapshot;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Latches one pattern, lets it settle, and measures the channel. */
final class Sounder {
  private static final int PATTERNS_TRIED = 16;

  /** One antenna pair fades so often that more patterns are tried before the pilot is missed. */
  private static final int PATTERNS_TRIED_WITH_ONE_PAIR = 64;

  private final Settings settings;
  private final boolean fitted;
  private final Devices devices;
  private final InstrumentContext context;
  private final Supervisor surface;
  private final Supervisor radio;

  private final Latcher latcher;
  private final int session;
  private PilotReceiver pilots;
  private long requests;
  private long restarts;
  private boolean watchesStream = true;
  private boolean commonPhase = true;
  private @Nullable String streamId;
  private Role lastUsed = Role.RADIO;
  private int @Nullable [] upcoming;

  Sounder(Plan plan, Devices devices, InstrumentContext context, int session) {
    settings = plan.settings();
    fitted = plan.codebook().isEmpty();
    this.devices = devices;
    this.context = context;
    this.session = session;
    surface = context.supervise(Role.SURFACE, devices.surface(), settings.retry());
    radio = context.supervise(Role.RADIO, devices.receiver(), settings.retry());
    latcher = new Latcher(devices.surface(), surface, context);
    pilots = settings.radio().newReceiver();
  }

  DeviceDescription connectSurface() {
    return surface.connect();
  }

  DeviceDescription connectRadio() {
    DeviceDescription description = radio.connect();
    // A recording begins a new stream each time that it loops.
    watchesStream = !"recorded".equals(description.details().get("freshness"));
    return description;
  }

  /** The settling time of the settings, scaled if the surface is simulated. */
  Duration settle() {
    return devices.surfaceTime().scale(settings.surfaceSettle());
  }

  /** Latches a pattern and captures. {@code meanwhile} runs while the pattern settles. */
  Sounding sound(int slot, int[] states, Duration settle, Runnable meanwhile) {
    // A latch that fails must not leave its successor to some later capture.
    int[] next = upcoming;
    upcoming = null;
    latch(states, settle, meanwhile);
    upcoming = next;
    return capture(slot);
  }

  /**
   * Names the pattern that will follow the next capture, unless that capture has to be repeated.
   */
  void expect(int[] next) {
    upcoming = next;
  }

  /**
   * Latches a pattern now, so that its next sounding need only wait for it to settle, and capture.
   */
  void latchAhead(int[] states) {
    lastUsed = Role.SURFACE;
    latcher.latchAhead(states, settle());
  }

  void awaitSettled() {
    latcher.awaitSettled();
  }

  /** Whether this is the pattern that the surface acknowledged last. */
  boolean holds(int[] states) {
    return latcher.holds(states);
  }

  /** What is wrong with the signal under the latched pattern. Only a failing link is retried. */
  Optional<String> signalFault() {
    return radio.call(
        () -> {
          try {
            return measureOrRepeat(0).snapshot().pilotFound()
                ? Optional.empty()
                : Optional.of("no pilot found");
          } catch (SignalException e) {
            return Optional.of(String.valueOf(e.getMessage()));
          }
        });
  }

  /** Drops what earlier captures showed of the signal, as when an antenna has been moved. */
  void forgetSignal() {
    pilots = settings.radio().newReceiver();
  }

  /** How many patterns must be silent before the pilot counts as missing. */
  int patternsTried() {
    boolean onePair = settings.radio().rx() * settings.radio().tx() == 1;
    return onePair ? PATTERNS_TRIED_WITH_ONE_PAIR : PATTERNS_TRIED;
  }

  /** Finds a pattern under which the pilot is heard. The first few may happen to be nulls. */
  int[] findAudible(int[][] patterns) {
    int tries = Math.min(patterns.length, patternsTried());
    return radio.call(
        () -> {
          for (int slot = 0; ; slot++) {
            latch(patterns[slot], settle(), () -> {});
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
   * series is taken again if the radio restarts in it, since a restart changes the phase.
   */
  List<Snapshot> checkPhaseStability(Supplier<Sounding> sounding, Consumer<Finding> unstable) {
    Supplier<List<Snapshot>> series =
        () ->
            Stream.generate(sounding)
                .limit(PhaseStability.REPEATS)
                .map(Sounding::snapshot)
                .toList();
    long restartsBefore = restarts;
    List<Snapshot> repeats = series.get();
    if (restarts - restartsBefore == PhaseStability.REPEATS) {
      watchesStream = false;
      context.tell(
          Role.RADIO,
          Finding.warning(
              "stream_per_capture",
              "the radio begins a new stream with every capture, so its restarts cannot be seen; a"
                  + " channel whose phase changes shows only in the fit's residual"));
    } else if (restarts > restartsBefore) {
      repeats = series.get();
    }
    Optional<Finding> random =
        PhaseStability.warning(repeats, settings.radio().layout().referenceChannel().isPresent());
    commonPhase = random.isEmpty();
    random.map(this::inView).ifPresent(unstable);
    return repeats;
  }

  /** Whether snapshots share one phase, as far as {@link #checkPhaseStability} has seen. */
  boolean hasCommonPhase() {
    return commonPhase;
  }

  /** How much faster the transmitter's sample clock runs, once the blocks have shown it. */
  OptionalDouble clockOffsetPpm() {
    return pilots.clockOffsetPpm();
  }

  /** With varied patterns a random phase is no fault, unless the fit then fails to find it. */
  private Finding inView(Finding randomPhase) {
    if (!fitted) {
      return Finding.warning(
          randomPhase.code(),
          "the radios are free-running, so every snapshot has a random phase, and only power and the phases between antennas mean anything."
              + " To measure phase, lock the radios to one oscillator, or use radio.reference_channel");
    }
    if (!settings.training().vary()) {
      return randomPhase;
    }
    boolean onePair = settings.radio().rx() * settings.radio().tx() == 1;
    return Finding.note(
        PhaseStability.RANDOM_PHASE_CODE,
        "the radios are free-running, so every snapshot has a random phase, which the fit has to find. The checks for stale samples and for a changed room "
            + (onePair
                ? "can see only changes in the signal's strength"
                : "ignore a phase that all antennas share"));
  }

  /** Measures under the pattern that is latched already. */
  Sounding capture(int slot) {
    Sounding sounding = radio.call(() -> captureOnce(slot));
    context.monitor().measured(slot, sounding.snapshot().antennaSnrDb());
    return sounding;
  }

  /** Asks the surface which pattern it holds, without changing it. */
  void askWhatIsLatched() {
    lastUsed = Role.SURFACE;
    latcher.askWhatIsLatched();
  }

  /** Whether the surface's replies since a sounding show no restart and no foreign pattern. */
  boolean surfaceUndisturbedSince(Sounding sounding) {
    return sounding.disturbances() == latcher.disturbances();
  }

  /** Runs a step under the radio's retry policy. */
  void retryingRadio(Runnable step) {
    radio.call(
        () -> {
          step.run();
          return true;
        });
  }

  /** How many captures have been asked for, failed ones included. */
  long requests() {
    return requests;
  }

  /** How often the radio's stream or boot has changed between two captures. */
  long restarts() {
    return restarts;
  }

  /** The device that was addressed last, which is the one at fault if a step has just failed. */
  Role lastUsed() {
    return lastUsed;
  }

  /** Each channel's fixed delay behind the others, as far as the patterns so far prove one. */
  double[] channelDelaysSamples() {
    return pilots.channelDelaysSamples();
  }

  /** What the receiver has noticed about the signal so far. */
  List<Finding> findings() {
    // The note on free-running radios has said all that an offset means for them.
    boolean noted = !commonPhase && (settings.training().vary() || !fitted);
    return pilots.findings().stream()
        .filter(f -> !(noted && f.code().equals(PhaseStability.CARRIER_OFFSET_CODE)))
        .toList();
  }

  private void latch(int[] states, Duration settle, Runnable meanwhile) {
    lastUsed = Role.SURFACE;
    latcher.show(states, settle, meanwhile);
  }

  private void followStream(String id) {
    String before = streamId;
    streamId = id;
    if (watchesStream && before != null && !before.equals(id)) {
      restarts++;
      String message =
          Text.format(
              "the radio restarted or lost samples: its stream was %s and is now %s",
              Text.quote(before), Text.quote(id));
      context.tell(Role.RADIO, Finding.note("radio_restarted", message));
    }
  }

  private Sounding captureOnce(int slot) {
    try {
      return measureOrRepeat(slot);
    } catch (SignalException e) {
      throw new DeviceException(Recovery.RETRY, String.valueOf(e.getMessage()), e);
    }
  }

  /** If one channel is delayed, captures again: a delay that repeats is a cable or an echo. */
  private Sounding measureOrRepeat(int slot) {
    try {
      return measure(
          slot,
          (c, pattern) -> pilots.process(c.iq(), c.firstSampleIndex(), c.streamId(), pattern));
    } catch (SignalException first) {
      if (first.kind() != SignalException.Kind.UNCONFIRMED_LAG) {
        throw first;
      }
      return measure(
          slot,
          (c, pattern) ->
              pilots
                  .confirm(c.iq(), c.firstSampleIndex(), c.streamId(), pattern)
                  .orElseThrow(() -> first));
    }
  }

  /** The receiver is given the capture and its pattern's checksum. */
  private Sounding measure(int slot, BiFunction<Capture, Long, Snapshot> receiver) {
    int[] next = upcoming;
    upcoming = null;
    latcher.putBack();
    Latch latch = latcher.lastLatch();
    long disturbances = latcher.disturbances();

    context.monitor().enter(Phase.CAPTURING);
    String requestId = session + "." + ++requests;
    Instant time = context.clock().now();
    lastUsed = Role.RADIO;
    long restartsBefore = restarts;
    Capture capture = devices.receiver().capture(requestId, settings.radio().captureSamples());
    followStream(capture.streamId());
    if (next != null && restarts == restartsBefore) {
      latcher.moveOn(next, settle());
    }

    context.monitor().enter(Phase.FILTERING);
    Snapshot snapshot = receiver.apply(capture, latch.checksum());
    return new Sounding(slot, requestId, time, latch, disturbances, capture, snapshot, commonPhase);
  }
}
