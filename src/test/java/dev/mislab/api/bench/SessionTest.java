package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.Progress;
import dev.mislab.base.StoppedException;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SessionTest {
  @TempDir Path folder;

  @Test
  void anInterruptWhileTheReportIsWrittenIsAStopAndNotAWarning() throws IOException {
    Session plain = Sessions.of(CampaignText.small());
    int[] steps = {0};
    watched(plain, (done, total) -> steps[0]++).run(folder, false);
    // The fit takes the same steps again, and the report comes after the last.
    Session stopped =
        watched(
            plain,
            (done, total) -> {
              if (--steps[0] == 0) {
                Thread.currentThread().interrupt();
              }
            });

    assertThatThrownBy(() -> stopped.resume(folder, false)).isInstanceOf(StoppedException.class);
    assertThat(folder.resolve(RunFiles.REPORT)).as("the report was begun").doesNotExist();
    assertThat(plain.resume(folder, false).estimate().warnings()).isEmpty();
    assertThat(folder.resolve(RunFiles.REPORT)).isRegularFile();
  }

  private static Session watched(Session plain, Progress progress) {
    return new Session(
        plain.setup(),
        plain.fit().withProgress(progress),
        Wiring.PLAIN,
        RunMonitor.unwatched(),
        run -> {});
  }
}
