package dev.mislab.device.captureservice;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Deadline;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.capture.SampleSource.Block;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A real flowgraph, whose samples carry the time at which they were taken. */
@Tag("slow")
class GnuRadioRecoveryTest {
  private double epochS;

  @Test
  void recoversFromALossAndABacklogWithNoStaleBlock() throws IOException {
    String zmq = "tcp://127.0.0.1:" + Programs.freePort();
    StreamSettings settings =
        new StreamSettings("test", 1, 10_000, Optional.empty(), Duration.ofSeconds(3));
    Process flowgraph =
        new ProcessBuilder(
                Programs.python("gnuradio.zeromq"),
                "src/test/resources/gnuradio/true_times.py",
                zmq)
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    try (ZmqSource source = ZmqSource.subscribe(zmq, settings);
        PrintWriter orders = new PrintWriter(flowgraph.outputWriter(UTF_8), true)) {
      epochS = Double.parseDouble(flowgraph.inputReader(UTF_8).readLine());
      String first = captureUntilPrompt(source, "start");
      orders.println("lose");
      String afterLoss = captureUntilPrompt(source, "lose");
      orders.println("hold");
      captureUntilPrompt(source, "hold");

      assertThat(afterLoss).isNotEqualTo(first);
      assertThat(source.describe().freshness().key()).isEqualTo("timed");
    } finally {
      flowgraph.destroyForcibly();
    }
  }

  /** Asserts that every block is fresh, until 20 in a row are prompt. Returns their stream. */
  private String captureUntilPrompt(ZmqSource source, String label) {
    Deadline deadline = Deadline.after(Duration.ofMinutes(2));
    double startS = nowS();
    double leastS = Double.POSITIVE_INFINITY;
    String stream = "";
    for (int prompt = 0; prompt < 20; ) {
      assertThat(deadline.passed()).as("no recovery after " + label).isFalse();
      double requestS = nowS();
      try {
        Block block = source.capture("a", 100);
        leastS = Math.min(leastS, block.iq().re(0, 0) - requestS);
        prompt = nowS() - requestS < 0.2 ? prompt + 1 : 0;
        stream = block.streamId();
      } catch (DeviceException e) {
        prompt = 0;
      }
    }
    System.out.println(
        Text.format(
            "%s: prompt after %.1f s; blocks began %.1f ms or more after their requests",
            label, nowS() - startS, 1e3 * leastS));
    assertThat(leastS).isGreaterThanOrEqualTo(0);
    return stream;
  }

  private double nowS() {
    return Moment.seconds(Duration.between(Instant.EPOCH, Instant.now())) - epochS;
  }
}
