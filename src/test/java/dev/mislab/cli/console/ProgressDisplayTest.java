package dev.mislab.cli.console;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class ProgressDisplayTest {
  @Test
  void onlyALongFitIsShownAndItsTotalIsCalledAGuess() {
    assertThat(shown(Duration.ofHours(1))).isEmpty();
    assertThat(shown(Duration.ZERO)).startsWith("Fitting: pass 1 of roughly 100");
  }

  private static String shown(Duration quiet) {
    StringWriter err = new StringWriter();
    try (ProgressDisplay display = ProgressDisplay.ofFit(new PrintWriter(err), quiet)) {
      display.update(1, 100);
      display.update(2, 100);
    }
    return err.toString();
  }
}
