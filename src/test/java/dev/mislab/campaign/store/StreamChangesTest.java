package dev.mislab.campaign.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Finding;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.store.History.StreamChanges;
import org.junit.jupiter.api.Test;

class StreamChangesTest {
  private final StreamChanges changes = new StreamChanges();

  @Test
  void aNewStreamWithNoCheckIsAWarning() {
    snapshots("a", "a");
    changes.add(Event.of(Event.Kind.RECONNECT, Role.RADIO, "lost"));
    changes.add("b", false);
    assertThat(changes.finding().map(Finding::code)).contains("unchecked_restart");
  }

  @Test
  void aCheckCoversOnlyTheChangeThatFollowsIt() {
    snapshots("a", "a");
    changes.add(Event.of(Event.Kind.NOTE, "unchanged"));
    changes.add("b", false);
    assertThat(changes.finding()).isEmpty();
    changes.add("c", false);
    assertThat(changes.finding()).isPresent();
  }

  @Test
  void aStreamForEveryCaptureIsNotWarnedOfTwice() {
    changes.add(Event.of(Event.Kind.WARNING, Role.RADIO, "a stream for each capture"));
    snapshots("a", "b", "c");
    assertThat(changes.finding()).isEmpty();
  }

  private void snapshots(String... streamIds) {
    for (int i = 0; i < streamIds.length; i++) {
      changes.add(streamIds[i], i == 0);
    }
  }
}
