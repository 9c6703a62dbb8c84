package dev.mislab.device.mqtt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.mislab.model.GridSize;
import org.junit.jupiter.api.Test;

class ClaimTest {
  private static final GridSize SIZE = new GridSize(2, 2);

  @Test
  void theWillOfAKilledControllerFreesTheSurface() {
    // With this time-out, only the will can let the test end.
    try (SurfaceBench bench = new SurfaceBench(SIZE, 2, "timeout_ms = 3600000");
        SurfaceSession onlooker = new SurfaceSession(bench.settings, "onlooker", message -> {})) {
      Commands victim = new Commands("victim");
      String topic = bench.settings.topics().command();
      BrokerLink link =
          BrokerLink.open(bench.settings, "victim", Message.of(topic, victim.release(0)));
      link.deliver(Message.of(topic, victim.claim(1, "")));
      await().until(() -> onlooker.greet().holder().equals("victim"));
      link.drop();
      bench.surface.connect();
      assertThat(bench.applyAndVerify(1).count()).isEqualTo(1);
    }
  }

  @Test
  void aControllerThatWasTakenForDeadCanLatchNoMore() {
    try (SurfaceBench bench = new SurfaceBench(SIZE, 2, "timeout_ms = 30000");
        SurfaceSession winner = new SurfaceSession(bench.settings, "winner", message -> {});
        SurfaceSession loser = new SurfaceSession(bench.settings, "loser", message -> {})) {
      bench.surface.connect();
      bench.applyAndVerify(1);
      String holder = winner.greet().holder();
      new Claim(winner, bench.settings).takeFrom(holder);
      assertThatThrownBy(() -> new Claim(loser, bench.settings).takeFrom(holder))
          .hasMessageContaining("(held)");
      assertThatThrownBy(() -> bench.surface.apply(bench.pattern(2)))
          .hasMessageContaining("no longer obeys");
      assertThat(bench.hardware.effectiveStates()).isEqualTo(bench.pattern(1));
      assertThatThrownBy(bench.surface::connect).hasMessageContaining("in use");
    }
  }
}
