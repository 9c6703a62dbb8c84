package dev.mislab.device.mqtt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.mislab.base.StoppedException;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.Latch;
import dev.mislab.model.GridSize;
import java.util.Set;
import org.junit.jupiter.api.Test;

class MqttSurfaceTest {
  private static final GridSize SIZE = new GridSize(8, 8);
  private static final String PATIENT = "timeout_ms = 20000";

  @Test
  void latchesThousandsOfPatternsInTurnPastPahosInFlightLimit() {
    try (SurfaceBench bench = new SurfaceBench(SIZE, 2, PATIENT)) {
      DeviceDescription description = bench.surface.connect();
      assertThat(description.simulated()).isTrue();
      assertThat(description.identity()).containsEntry("size", "8x8");
      Latch previous = bench.surface.latched();
      for (int i = 0; i < 2000; i++) {
        Latch latch = bench.surface.apply(bench.pattern(i / 2));
        assertThat(bench.hardware.effectiveStates()).isEqualTo(bench.pattern(i / 2));
        assertThat(previous.heldUntil(latch)).isTrue();
        previous = latch;
      }
      assertThat(bench.surface.latched()).isEqualTo(previous);
    }
  }

  @Test
  void carriesTheLargestPattern() {
    try (SurfaceBench bench = new SurfaceBench(new GridSize(64, 64), 16, PATIENT)) {
      bench.surface.connect();
      bench.surface.apply(bench.pattern(1));
      assertThat(bench.hardware.effectiveStates()).isEqualTo(bench.pattern(1));
    }
  }

  @Test
  void refusesASurfaceOfAnotherShapeOrDepth() {
    try (SurfaceBench bench = new SurfaceBench(SIZE, 2, PATIENT)) {
      assertThatThrownBy(new MqttSurface(bench.settings, new GridSize(4, 16), 2)::connect)
          .hasMessageContaining("has 8x8 elements of 2 bits, but the settings say 4x16 of 2");
      assertThatThrownBy(new MqttSurface(bench.settings, SIZE, 1)::connect)
          .hasMessageContaining("correct ms1 and phase_bits");
    }
  }

  @Test
  void servesOneControllerAtATime() {
    try (SurfaceBench bench = new SurfaceBench(SIZE, 2, PATIENT);
        MqttSurface second = new MqttSurface(bench.settings, SIZE, 2)) {
      bench.surface.connect();
      Latch first = bench.surface.apply(bench.pattern(1));
      assertThatThrownBy(second::connect)
          .hasMessageContaining("in use by another controller")
          .hasMessageContaining("process " + ProcessHandle.current().pid());
      Latch next = bench.surface.apply(bench.pattern(2));
      assertThat(first.heldUntil(next)).isTrue();
      bench.surface.close();
      second.connect();
      assertThat(second.latched()).isEqualTo(next);
    }
  }

  @Test
  void anInterruptEndsTheCallAndLeavesTheDriverUsable() {
    try (SurfaceBench bench = new SurfaceBench(SIZE, 2, PATIENT)) {
      bench.surface.connect();
      Thread.currentThread().interrupt();
      assertThatThrownBy(() -> bench.surface.apply(bench.pattern(1)))
          .isInstanceOf(StoppedException.class);
      assertThat(bench.surface.apply(bench.pattern(1)).count()).isEqualTo(1);
    }
  }

  @Test
  void emulatorsShareAJvmAndLeaveNoThreads() {
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    try (SurfaceBench one = new SurfaceBench(SIZE, 2, PATIENT);
        SurfaceBench other = new SurfaceBench(SIZE, 2, PATIENT)) {
      one.surface.connect();
      other.surface.connect();
      one.surface.apply(one.pattern(1));
      assertThat(other.surface.latched().count()).isZero();
    }
    await()
        .untilAsserted(
            () ->
                assertThat(Thread.getAllStackTraces().keySet())
                    .filteredOn(thread -> !before.contains(thread))
                    .extracting(Thread::getName)
                    .filteredOn(name -> !name.startsWith("awaitility"))
                    .isEmpty());
  }
}
