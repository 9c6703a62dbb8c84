package dev.mislab.base;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class AtomicFileTest {
  @Test
  void waitsForAPassingLock() throws IOException {
    AtomicInteger tries = new AtomicInteger();

    AtomicFile.retryWhileLocked(
        Duration.ofMinutes(1),
        () -> {
          switch (tries.incrementAndGet()) {
            case 1 -> throw new AccessDeniedException("result.json");
            case 2 -> throw new FileSystemException("result.json", null, "used by another process");
            default -> {}
          }
        });

    assertThat(tries).hasValue(3);
  }

  @Test
  void reportsALockThatStays() {
    AtomicFile.Step locked =
        () -> {
          throw new AccessDeniedException("result.json");
        };

    assertThatThrownBy(() -> AtomicFile.retryWhileLocked(Duration.ofMillis(30), locked))
        .isInstanceOf(AccessDeniedException.class);
  }
}
