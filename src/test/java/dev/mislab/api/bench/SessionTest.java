package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.StoppedException;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.results.Analysis;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SessionTest {
  @TempDir Path folder;

  @Test
  void anInterruptWhileTheReportIsWrittenIsAStopAndNotAWarning() throws IOException {
    Session plain = Sessions.of(CampaignText.small());
    plain.run(folder, false);
    UnaryOperator<Analysis> interrupt =
        analysis -> {
          Thread.currentThread().interrupt();
          return analysis;
        };
    Session stopped =
        new Session(
            plain.setup(), plain.fit(), Wiring.PLAIN, RunMonitor.unwatched(), run -> {}, interrupt);

    assertThatThrownBy(() -> stopped.resume(folder, false)).isInstanceOf(StoppedException.class);
    assertThat(plain.resume(folder, false).estimate().warnings()).isEmpty();
    assertThat(folder.resolve(RunFiles.REPORT)).isRegularFile();
  }
}
