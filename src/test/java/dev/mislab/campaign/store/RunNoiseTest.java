package dev.mislab.campaign.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;

class RunNoiseTest {
  @Test
  void burstsThatFillOneBlockInTwentyAreLeftOut() {
    List<Double> variances = new ArrayList<>(Collections.nCopies(95, 2.0));
    variances.addAll(Collections.nCopies(5, 600.0));
    assertThat(Assembly.noiseOfRun(variances)).isEqualTo(2.0);
  }

  @Test
  void ordinaryScatterIsAveraged() {
    assertThat(Assembly.noiseOfRun(List.of(0.8, 1.0, 2.1))).isCloseTo(1.3, within(1e-12));
  }
}
