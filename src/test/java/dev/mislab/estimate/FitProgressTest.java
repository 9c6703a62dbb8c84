package dev.mislab.estimate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Progress;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class FitProgressTest {
  @ParameterizedTest
  @EnumSource(Method.class)
  void everyMethodCountsItsSweeps(Method method) {
    Trial trial = Trial.small().draw(1);
    List<Long> counts = new ArrayList<>();
    Progress progress =
        (done, total) -> {
          assertThat(done).isLessThan(total);
          counts.add(done);
        };
    Estimate estimate =
        Estimator.fit(
            trial.measurement(),
            FitOptions.of(method).withResponse(trial.d()).withProgress(progress));
    assertThat(counts)
        .hasSizeGreaterThanOrEqualTo(estimate.iterations())
        .isSorted()
        .doesNotHaveDuplicates();
  }
}
