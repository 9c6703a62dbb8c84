package dev.mislab.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.InputException;
import org.junit.jupiter.api.Test;

class FitMemoryTest {
  private static final long HEAP_BYTES = 512L << 20;

  @Test
  void variedPatternsOnALargeSurfaceOutgrowASmallHeap() {
    assertThat(FitMemory.of(1024, 2, 2, 1024, 9, false).shortage(HEAP_BYTES)).isEmpty();
    FitMemory varied = FitMemory.of(1024, 2, 2, 1024, 9, true);
    assertThat(varied.shortage(HEAP_BYTES).orElseThrow().message())
        .contains("only 537 MB", "MISLAB_JAVA_OPTS=-Xmx2g", "fewer positions");
    assertThat(varied.shortage(2L << 30)).isEmpty();
  }

  @Test
  void aFitThatMayHavePhasesBudgetsForTheUnknownsOfBothSides() {
    long oneMatrix = 16L * (12 * 128) * (12 * 128);

    assertThat(FitMemory.of(128, 8, 4, 16, 4, true).bytes()).isGreaterThan(4 * oneMatrix);
  }

  @Test
  void aFitThatNoHeapHoldsIsRefusedAsBadInput() {
    assertThatThrownBy(FitMemory.of(4096, 1, 1, 8192, 4096, true)::require)
        .isInstanceOf(InputException.class)
        .hasMessageContaining("MISLAB_JAVA_OPTS");
  }
}
