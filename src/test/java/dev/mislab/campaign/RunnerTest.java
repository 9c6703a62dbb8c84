package dev.mislab.campaign;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.ArgumentMatchers.anyInt;
import static org.mockito.ArgumentMatchers.anyLong;
import static org.mockito.ArgumentMatchers.anyString;
import static org.mockito.ArgumentMatchers.argThat;
import static org.mockito.ArgumentMatchers.eq;
import static org.mockito.Mockito.calls;
import static org.mockito.Mockito.doAnswer;
import static org.mockito.Mockito.doReturn;
import static org.mockito.Mockito.doThrow;
import static org.mockito.Mockito.inOrder;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.never;
import static org.mockito.Mockito.spy;
import static org.mockito.Mockito.times;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.base.StoppedException;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.instrument.Devices;
import dev.mislab.campaign.instrument.Instruments;
import dev.mislab.campaign.instrument.Sounding;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.RunClock;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunWriter;
import dev.mislab.campaign.store.Tally;
import dev.mislab.device.Capture;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.Latch;
import dev.mislab.device.Receiver;
import dev.mislab.device.Stage;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Surface;
import dev.mislab.device.Travel;
import dev.mislab.math.Complex;
import dev.mislab.math.IqBlock;
import dev.mislab.model.Pilots;
import dev.mislab.model.settings.SettingsTable;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.SkippingClock;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.mockito.InOrder;
import org.mockito.stubbing.Answer;

/** The order of the runner's steps, on mocked devices: 2 positions of 3 slots. */
class RunnerTest {
  /** In place of a slot: its samples are not numbers. */
  private static final int DAMAGED = -2;

  private static final StagePoint FIRST = new StagePoint(-100, -100);
  private static final StagePoint SECOND = new StagePoint(-75, -100);

  private final Stage stage = mock(Stage.class);
  private final Surface surface = mock(Surface.class);
  private final Receiver receiver = mock(Receiver.class);
  private final RunWriter recorder = mock(RunWriter.class);
  private final RunClock clock = spy(new SkippingClock());
  private final RunMonitor monitor = new RunMonitor(Progress.IGNORED, event -> {}, clock);
  private final SplittableRandom noise = new SplittableRandom(1);
  private final List<Sounding> stored = new ArrayList<>();
  private final List<Event> events = new ArrayList<>();
  private final Answer<StagePoint> arrive = call -> carriage = call.getArgument(0);
  private CampaignText campaign =
      CampaignText.paper()
          .with("surface.ms1 = '1x2'", "surface.ms2 = '1x1'", "radio.rx = 1", "radio.tx = 1")
          .with("training.slots = 3", "training.patterns = 'dft'", "training.check_slots = 0")
          .with("stage.origin_mm = [-100, -100]", "retry.attempts = 3", "retry.delay_ms = 0");
  private Plan plan;
  private StagePoint carriage;
  private Latch latch = new Latch("boot", 0, 0);
  private int slot;
  private int captures;
  private Runnable beforeCapture = () -> {};

  @BeforeEach
  void behaveWell() {
    when(stage.connect()).thenReturn(described("1"));
    when(surface.connect()).thenReturn(described("1"));
    when(receiver.connect()).thenReturn(described("1"));
    when(stage.travel())
        .thenReturn(Optional.of(new Travel(new StagePoint(-200, -200), new StagePoint(0, 0))));
    when(stage.moveTo(any())).thenAnswer(arrive);
    when(stage.position()).thenAnswer(call -> carriage);
    when(surface.apply(any())).thenAnswer(call -> latch(call.getArgument(0)));
    when(surface.latched()).thenAnswer(call -> latch);
    when(receiver.capture(anyString(), anyInt())).thenAnswer(call -> capture(call.getArgument(1)));
    doAnswer(call -> stored.add(call.getArgument(0))).when(recorder).store(any());
  }

  @Test
  void capturesOnlyAfterArrivalAcknowledgementAndSettling() {
    run();

    InOrder order = inOrder(stage, surface, receiver, recorder, clock);
    order.verify(stage).home();
    for (StagePoint target : List.of(FIRST, SECOND)) {
      order.verify(stage).moveTo(target);
      order.verify(surface, calls(1)).apply(plan.patterns().states()[0]);
      order.verify(clock).waitUntil(anyLong());
      order.verify(recorder).beginVisit(anyInt(), eq(target));
      order.verify(clock, calls(1)).waitUntil(anyLong());
      order.verify(receiver, calls(1)).capture(anyString(), anyInt());
      // The first slot is taken twice, as nothing before it could show old samples up.
      for (int s : new int[] {0, 1, 2}) {
        order.verify(surface, calls(1)).apply(plan.patterns().states()[s]);
        order.verify(clock, calls(1)).waitUntil(anyLong());
        order.verify(receiver, calls(1)).capture(anyString(), anyInt());
      }
      order.verify(surface).latched();
      order.verify(recorder).store(argThat(sounding -> sounding.slot() == 2));
      order.verify(stage).position();
      order.verify(recorder).endVisit(any());
    }
    order.verify(stage).close();
    assertEachSlotStoredWithItsOwnChannel();
    assertThat(events).isEmpty();
  }

  @Test
  void everyWaitIsOnTheMonitorsClockAndCountsToItsPhase() {
    campaign =
        campaign.with(
            "stage.settle_ms = 60000", "surface.settle_ms = 10000", "retry.delay_ms = 30000");
    DeviceException reboot = new DeviceException(Recovery.RECONNECT, "rebooted");
    doThrow(reboot, reboot).doAnswer(arrive).when(stage).moveTo(SECOND);
    run();

    Map<Phase, Duration> spent = monitor.spent();
    assertThat(spent.get(Phase.STAGE_SETTLING)).hasMinutes(2);
    // The first pattern at each position settles with the stage.
    assertThat(spent.get(Phase.SURFACE_SETTLING)).hasSeconds(10L * (captures - 2));
    assertThat(spent.get(Phase.RETRYING)).hasSeconds(30);
    assertThat(spent.get(Phase.CAPTURING)).isZero();
    assertThat(stored.get(5).time()).isEqualTo(Instant.ofEpochSecond(150 + 10L * (captures - 2)));
  }

  @Test
  void theMonitorRefusesACaptureBeforeSettling() {
    monitor.enter(Phase.LATCHING);

    assertThatThrownBy(() -> monitor.enter(Phase.CAPTURING))
        .hasMessageContaining("from LATCHING to CAPTURING");
    assertThat(monitor.status().phase()).isEqualTo(Phase.LATCHING);
  }

  @Test
  void refusesAGridOutsideTheControllersTravelBeforeAnyMotion() {
    when(stage.travel())
        .thenReturn(Optional.of(new Travel(new StagePoint(-90, -200), new StagePoint(0, 0))));

    assertThatThrownBy(this::run).isInstanceOf(InputException.class).hasMessageContaining("travel");
    verify(stage, never()).home();
    verify(stage, never()).moveTo(any());
  }

  @Test
  void approachesFromOneSideAgainstBacklash() {
    campaign = campaign.with("stage.backlash_mm = 1", "stage.reverse_x = true");
    run();

    InOrder order = inOrder(stage);
    order.verify(stage).moveTo(new StagePoint(-101, -101));
    order.verify(stage).moveTo(FIRST);
    order.verify(stage).moveTo(new StagePoint(-126, -100));
    order.verify(stage).moveTo(new StagePoint(-125, -100));
  }

  @Test
  void withoutHomingReturnsToTheMarkAndNeverReconnects() {
    campaign = campaign.with("stage.home = false");
    run();
    assertThat(carriage).isEqualTo(new StagePoint(0, 0));

    doThrow(new DeviceException(Recovery.RECONNECT, "rebooted")).when(stage).moveTo(SECOND);
    assertThatThrownBy(this::run).hasMessage("rebooted");
    verify(stage, times(2)).connect();
    verify(stage, never()).home();
  }

  @Test
  void homesAgainBeforeMovingAStageThatRebooted() {
    doThrow(new DeviceException(Recovery.RECONNECT, "rebooted"))
        .doAnswer(arrive)
        .when(stage)
        .moveTo(SECOND);
    run();

    InOrder order = inOrder(stage);
    order.verify(stage, calls(1)).moveTo(SECOND);
    order.verify(stage).connect();
    order.verify(stage).home();
    order.verify(stage).moveTo(SECOND);
    assertThat(events).extracting(Event::kind).containsExactly(Event.Kind.RECONNECT);
  }

  @Test
  void measuresAPositionAgainIfTheStageRebootedDuringIt() {
    doThrow(new DeviceException(Recovery.RECONNECT, "rebooted"))
        .doAnswer(call -> carriage)
        .when(stage)
        .position();
    run();

    verify(recorder).discardVisit(anyString());
    verify(stage, times(2)).moveTo(FIRST);
    assertThat(stored).hasSize(9);
  }

  @Test
  void anAlarmStopsTheStageAndReleasesEveryDevice() {
    doThrow(new DeviceException(Recovery.NONE, "ALARM:1")).when(stage).moveTo(SECOND);
    doThrow(new IllegalStateException("cannot close")).when(stage).close();

    assertThatThrownBy(this::run).hasMessage("ALARM:1");
    InOrder order = inOrder(stage, surface, receiver);
    order.verify(stage).moveTo(SECOND);
    order.verify(stage).stop();
    order.verify(surface).close();
    order.verify(receiver).close();
    verify(stage).home();
    assertThat(stored).hasSize(3);
  }

  @Test
  void doesNotTrustAStageThatStopsShort() {
    doReturn(new StagePoint(-99, -100)).when(stage).moveTo(FIRST);

    assertThatThrownBy(this::run).hasMessageContaining("instead of");
    assertThat(stored).isEmpty();
  }

  @Test
  void measuresAgainWhenTheSurfaceRebootedUnderACapture() {
    onceDuringSlot(
        1,
        () -> {
          latch = new Latch("second boot", 0, 0);
          slot = 5;
        });
    run();

    assertEachSlotStoredWithItsOwnChannel();
    assertThat(events).extracting(Event::kind).containsExactly(Event.Kind.RETRY);
  }

  @Test
  void measuresAgainWhenTheSamplesAreOnePatternBehind() {
    onceDuringSlot(2, () -> slot = 1);
    run();

    assertEachSlotStoredWithItsOwnChannel();
    assertThat(events).extracting(Event::kind).containsExactly(Event.Kind.STALE);
  }

  @Test
  void filtersAndStoresWhileTheNextPatternSettles() {
    List<Phase> phases = new ArrayList<>();
    onceDuringSlot(1, () -> monitor.onPhase(phases::add));

    run();

    assertThat(phases)
        .startsWith(
            Phase.LATCHING,
            Phase.FILTERING,
            Phase.LATCHING,
            Phase.STORING,
            Phase.SURFACE_SETTLING,
            Phase.CAPTURING);
    assertEachSlotStoredWithItsOwnChannel();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, -1, DAMAGED})
  void aCaptureThatIsRepeatedGetsItsPatternBack(int shown) {
    onceDuringSlot(1, () -> slot = shown);

    run();

    InOrder order = inOrder(surface);
    order.verify(surface, calls(1)).apply(plan.patterns().states()[2]);
    order.verify(surface, calls(1)).apply(plan.patterns().states()[1]);
    assertEachSlotStoredWithItsOwnChannel();
    assertThat(events).hasSize(1);
  }

  @Test
  void aSilentTransmitterIsNotTakenForANull() {
    beforeCapture = () -> slot = stored.isEmpty() ? slot : -1;

    assertThatThrownBy(this::run).hasMessageContainingAll("no pilot found", "tried 3 times");
    assertThat(stored).hasSize(1);
  }

  @Test
  void aNullIsValidData() {
    beforeCapture = () -> slot = slot == 0 ? -1 : slot;
    run();

    assertThat(stored).extracting(Sounding::slot).containsExactly(0, 1, 2, 0, 1, 2);
    assertThat(stored.get(0).snapshot().pilotFound()).isFalse();
    assertThat(events).isEmpty();
  }

  @Test
  void refusesADeviceThatComesBackChanged() {
    when(receiver.connect()).thenReturn(described("1"), described("2"));
    onceDuringSlot(
        1,
        () -> {
          throw new DeviceException(Recovery.RECONNECT, "gone");
        });

    assertThatThrownBy(this::run).hasMessageContaining("serial was \"1\" and is now \"2\"");
  }

  @Test
  void aStopEndsTheCampaignBeforeTheNextSnapshot() {
    onceDuringSlot(1, () -> monitor.request(RunMonitor.Request.STOP));

    assertThatThrownBy(this::run).isInstanceOf(StoppedException.class);
    verify(surface, never()).apply(plan.patterns().states()[2]);
    verify(receiver).close();
    assertThat(Thread.interrupted()).isFalse();
  }

  private void run() {
    plan = Plan.of(Settings.read(SettingsTable.parse(campaign.toString())));
    Devices devices =
        new Devices(
            stage, surface, receiver, TimeScale.REAL, TimeScale.REAL, at -> {}, states -> {});
    try (Instruments instruments = new Instruments(plan, devices, monitor, 1)) {
      instruments.perform(this::measure);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private boolean measure(Instruments instruments) {
    instruments.recordTo(events::add);
    instruments.prepare();
    boolean early = new Runner(instruments, recorder, new Tally(plan), () -> {}).run(() -> false);
    instruments.finish();
    return early;
  }

  private void onceDuringSlot(int wanted, Runnable fault) {
    beforeCapture =
        () -> {
          if (slot == wanted) {
            beforeCapture = () -> {};
            fault.run();
          }
        };
  }

  private void assertEachSlotStoredWithItsOwnChannel() {
    assertThat(stored).extracting(Sounding::slot).containsExactlyInAnyOrder(0, 1, 2, 0, 1, 2);
    for (Sounding sounding : stored) {
      Complex error =
          sounding.snapshot().y().get(0, 0).minus(new Complex(gain(sounding.slot()), 0));
      assertThat(error.magnitude()).isLessThan(gain(0) / 10);
    }
  }

  private Latch latch(int[] states) {
    int[][] patterns = plan.patterns().states();
    slot = IntStream.range(0, 3).filter(s -> Arrays.equals(patterns[s], states)).sum();
    latch = new Latch(latch.bootId(), latch.count() + 1, slot);
    return latch;
  }

  private Capture capture(int samples) {
    beforeCapture.run();
    IqBlock frame = new Pilots(1).frame();
    IqBlock iq = IqBlock.zeros(1, samples);
    for (int n = 0; n < samples; n++) {
      int k = n % frame.samples();
      Complex value =
          new Complex(frame.re(k, 0), frame.im(k, 0))
              .times(gain(slot))
              .plus(Complex.gaussian(noise).times(gain(0) / 100));
      iq.set(n, 0, value.re(), value.im());
    }
    return new Capture(iq, (long) samples * captures++, "stream");
  }

  private static double gain(int slot) {
    return slot == DAMAGED ? Double.NaN : 1e-3 * (slot + 1);
  }

  private static DeviceDescription described(String serial) {
    return new DeviceDescription("mock", false, Map.of("serial", serial), Map.of(), List.of());
  }
}
