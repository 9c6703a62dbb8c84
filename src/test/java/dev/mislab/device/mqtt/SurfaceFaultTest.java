package dev.mislab.device.mqtt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.mislab.campaign.sim.surface.SurfaceFault;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.Latch;
import dev.mislab.model.GridSize;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SurfaceFaultTest {
  private static final GridSize SIZE = new GridSize(4, 4);

  /** For tests that wait for one time-out. */
  private static final String BRISK = "timeout_ms = 1000";

  private static final String PATIENT = "timeout_ms = 30000";

  @ParameterizedTest
  @EnumSource(names = {"SURFACE_COMMAND_LOST", "SURFACE_ACK_LOST", "SURFACE_ACK_LATE"})
  void anUnansweredCommandIsRepeatedAndCountsOnce(SurfaceFault fault) {
    try (SurfaceBench bench = new SurfaceBench(SIZE, 2, BRISK)) {
      Latch before = begin(bench, fault);
      DeviceException silence = failureOfApply(bench, 2);
      assertThat(silence).hasMessageContaining("did not answer within 1000 ms");
      assertThat(silence.recovery()).isEqualTo(Recovery.RETRY);
      Latch repeated = bench.applyAndVerify(2);
      assertThat(before.heldUntil(repeated)).isTrue();
      assertThat(repeated.heldUntil(bench.applyAndVerify(3))).isTrue();
    }
  }

  @Test
  void aLatchWhoseAcknowledgementWasLostShowsInTheCount() {
    try (SurfaceBench bench = new SurfaceBench(SIZE, 2, BRISK)) {
      Latch before = begin(bench, SurfaceFault.SURFACE_ACK_LOST);
      failureOfApply(bench, 2);
      assertThat(before.heldUntil(bench.applyAndVerify(1))).isFalse();
    }
  }

  @ParameterizedTest
  @EnumSource(
      names = {"SURFACE_ACK_DUPLICATE", "SURFACE_COMMAND_REPLAYED", "SURFACE_COMMAND_FLOOD"})
  void strayMessagesChangeNothing(SurfaceFault fault) {
    try (SurfaceBench bench = new SurfaceBench(SIZE, 2, PATIENT)) {
      Latch before = begin(bench, fault);
      Latch struck = bench.applyAndVerify(2);
      assertThat(before.heldUntil(struck)).isTrue();
      assertThat(struck.heldUntil(bench.applyAndVerify(2))).isTrue();
    }
  }

  @Test
  void aWrongLatchIsNamedAndSentAfresh() {
    try (SurfaceBench bench = new SurfaceBench(SIZE, 2, PATIENT)) {
      begin(bench, SurfaceFault.SURFACE_WRONG_LATCH);
      DeviceException wrong = failureOfApply(bench, 2);
      assertThat(wrong).hasMessageContaining("latched another pattern");
      assertThat(wrong.recovery()).isEqualTo(Recovery.RETRY);
      bench.applyAndVerify(2);
    }
  }

  @Test
  void aRebootAfterTheAcknowledgementVoidsIt() {
    try (SurfaceBench bench = new SurfaceBench(SIZE, 2, BRISK)) {
      begin(bench, SurfaceFault.SURFACE_REBOOT);
      Latch acknowledged = bench.surface.apply(bench.pattern(2));
      assertThat(bench.hardware.effectiveStates()).containsOnly(0);
      failureOfApply(bench, 3);
      SurfaceBench.reconnect(bench.surface);
      assertThat(bench.surface.latched().bootId()).isNotEqualTo(acknowledged.bootId());
      assertThat(acknowledged.heldUntil(bench.applyAndVerify(3))).isFalse();
    }
  }

  @Test
  void aBrokerRestartNeedsAReconnectionAndKeepsTheCount() {
    try (SurfaceBench bench = new SurfaceBench(SIZE, 2, PATIENT)) {
      Latch before = begin(bench, SurfaceFault.BROKER_RESTART);
      DeviceException lost = failureOfApply(bench, 2);
      assertThat(lost).hasMessageContaining("lost the connection to the MQTT broker");
      assertThat(lost.recovery()).isEqualTo(Recovery.RECONNECT);
      SurfaceBench.reconnect(bench.surface);
      assertThat(before.heldUntil(bench.surface.latched())).isTrue();
      bench.applyAndVerify(3);
    }
  }

  @Test
  void aDeadControllersRetainedClaimLocksNobodyOut() {
    try (SurfaceBench bench =
        new SurfaceBench(SIZE, 2, BRISK, SurfaceFault.SURFACE_STALE_RETAINED)) {
      try (SurfaceSession onlooker =
          new SurfaceSession(bench.settings, "onlooker", message -> {})) {
        assertThat(onlooker.greet().holder()).isEqualTo("dead");
      }
      bench.surface.connect();
      assertThat(bench.applyAndVerify(1).count()).isEqualTo(1);
    }
  }

  @Test
  void aBufferTooSmallForPatternsIsFoundOnConnecting() {
    try (SurfaceBench bench =
        new SurfaceBench(new GridSize(64, 64), 8, BRISK, SurfaceFault.SURFACE_SMALL_BUFFER)) {
      assertThatThrownBy(bench.surface::connect)
          .hasMessageContaining("enlarge the firmware's MQTT buffer");
    }
  }

  private static Latch begin(SurfaceBench bench, SurfaceFault next) {
    bench.surface.connect();
    Latch latch = bench.applyAndVerify(1);
    bench.arm(next);
    return latch;
  }

  private static DeviceException failureOfApply(SurfaceBench bench, long seed) {
    DeviceException failure =
        catchThrowableOfType(DeviceException.class, () -> bench.surface.apply(bench.pattern(seed)));
    assertThat(failure).isNotNull();
    return failure;
  }
}
