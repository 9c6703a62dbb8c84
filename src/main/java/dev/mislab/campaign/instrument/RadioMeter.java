package dev.mislab.campaign.instrument;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.campaign.instrument.Sounding.Measured;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.Role;
import dev.mislab.device.Capture;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.Receiver;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.model.signal.PhaseStability;
import dev.mislab.model.signal.PilotReceiver;
import dev.mislab.model.signal.SignalException;
import dev.mislab.model.signal.Snapshot;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Captures a block of samples, and finds the channel from the pilots in it. */
final class RadioMeter implements Meter {
  private static final Words WORDS =
      new Words(
          "no pilot found",
          "the radios are free-running, so every snapshot has a random phase",
          "To measure phase, lock the radios to one oscillator, or use radio.reference_channel",
          "the capture service serves samples from a queue",
          "the capture service must discard the samples that it has queued");

  private final Receiver receiver;
  private final RadioSettings settings;
  private final InstrumentContext context;
  private PilotReceiver pilots;
  private @Nullable String streamId;
  private boolean watchesStream = true;
  private long restarts;

  /** One channel was delayed in the last block. If that repeats, it is a cable or an echo. */
  private @Nullable SignalException unconfirmedLag;

  RadioMeter(Receiver receiver, RadioSettings settings, InstrumentContext context) {
    this.receiver = receiver;
    this.settings = settings;
    this.context = context;
    pilots = settings.newReceiver();
  }

  @Override
  public Plan connected(DeviceDescription description, Plan plan, Runnable latchAny) {
    if (!plan.settings().usesPilots()) {
      throw new InputException(
          "this run was measured by an analyser or a script, and cannot go on with a radio; use the receiver that it began with");
    }
    // A recording begins a new stream each time that it loops.
    watchesStream = !"recorded".equals(description.details().get("freshness"));
    return plan;
  }

  @Override
  public Optional<Measured> read(String requestId, long pattern, Runnable taken) {
    SignalException lag = unconfirmedLag;
    unconfirmedLag = null;
    Capture block = receiver.capture(requestId, settings.captureSamples());
    if (continuesStream(block.streamId())) {
      taken.run();
    }
    context.monitor().enter(Phase.FILTERING);
    try {
      Snapshot snapshot =
          lag == null
              ? pilots.process(block.iq(), block.firstSampleIndex(), block.streamId(), pattern)
              : pilots
                  .confirm(block.iq(), block.firstSampleIndex(), block.streamId(), pattern)
                  .orElseThrow(() -> lag);
      return Optional.of(new Measured(snapshot, Optional.of(block), new double[0]));
    } catch (SignalException e) {
      if (lag != null || e.kind() != SignalException.Kind.UNCONFIRMED_LAG) {
        throw e;
      }
      unconfirmedLag = e;
      return Optional.empty();
    }
  }

  @Override
  public ChiSquare chiSquare() {
    return new ChiSquare(settings.rx() * settings.tx());
  }

  @Override
  public Optional<Finding> randomPhase(List<Snapshot> repeats) {
    return PhaseStability.warning(repeats, hasReference());
  }

  @Override
  public long restarts() {
    return restarts;
  }

  @Override
  public void forgetSignal() {
    pilots = settings.newReceiver();
  }

  @Override
  public List<Finding> findings(boolean phaseNoted) {
    return pilots.findings().stream()
        .filter(f -> !(phaseNoted && f.code().equals(PhaseStability.CARRIER_OFFSET_CODE)))
        .toList();
  }

  @Override
  public Words words() {
    return WORDS;
  }

  @Override
  public Optional<SweepCheck> sweepCheck() {
    return Optional.empty();
  }

  @Override
  public boolean hearsInY() {
    return settings.layout().averagesSyncFrames();
  }

  boolean hasReference() {
    return settings.layout().referenceChannel().isPresent();
  }

  /** What has been learnt of the clocks and the cables. */
  PilotReceiver pilots() {
    return pilots;
  }

  @Override
  public void ignoreRestarts() {
    watchesStream = false;
    context.tell(
        Role.RADIO,
        Finding.warning(
            "stream_per_capture",
            "the radio begins a new stream with every capture, so its restarts cannot be seen; a"
                + " channel whose phase changes shows only in the fit's residual"));
  }

  private boolean continuesStream(String id) {
    String before = streamId;
    streamId = id;
    if (!watchesStream || before == null || before.equals(id)) {
      return true;
    }
    restarts++;
    String message =
        Text.format(
            "the radio restarted or lost samples: its stream was %s and is now %s",
            Text.quote(before), Text.quote(id));
    context.tell(Role.RADIO, Finding.note("radio_restarted", message));
    return false;
  }
}
