package dev.mislab.campaign.sim.surface;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class ElementsTest {
  @Test
  void elementsSwitchOverTheSettlingTimeFromWhereTheyWere() {
    AtomicLong clock = new AtomicLong();
    Elements elements = new Elements(4, Duration.ofNanos(400), clock::get);
    elements.latch(new int[] {1, 1, 1, 1});
    assertThat(elements.now()).containsExactly(0, 0, 0, 0);
    clock.set(250);
    assertThat(elements.now()).containsExactly(1, 1, 0, 0);
    elements.latch(new int[] {2, 2, 2, 2});
    clock.set(350);
    assertThat(elements.now()).containsExactly(2, 1, 0, 0);
    clock.set(650);
    assertThat(elements.now()).containsExactly(2, 2, 2, 2);
  }
}
