package dev.mislab.campaign.sim.analyser;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.api.bench.Setup;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.sim.RigObserver;
import dev.mislab.campaign.sim.RigOptions;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.device.scpi.ScpiAnalyser;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Prints what the driver's checks cost, against a script that only triggers, waits and reads. */
@Tag("slow")
class ScpiBenchmark {
  private static final int SWEEPS = 100;

  @Test
  void readingsAtTwentyMillisecondsASweep() throws IOException {
    Setup setup = Setup.parse("[surface]\nms1 = '16x16'\nms2 = 'none'\n[analyser]");
    RigOptions options = RigOptions.local(Set.of(Role.RADIO), 1, RigObserver.NONE);
    try (SimRig rig = SimRig.start(Plan.of(setup.settings()), setup.sim(), options)) {
      String address = rig.address(Role.RADIO).orElseThrow();
      for (int round = 1; round <= 4; round++) {
        double scriptMs = scriptMs(URI.create(address));
        try (ScpiAnalyser driver =
            new ScpiAnalyser(setup.settings().analyser().orElseThrow().withAddress(address))) {
          driver.connect();
          long start = System.nanoTime();
          for (int n = 0; n < SWEEPS; n++) {
            assertThat(driver.read().values()).hasSize(201);
          }
          double driverMs = (System.nanoTime() - start) / 1e6 / SWEEPS;
          System.out.println(
              Text.format(
                  "round %d: driver %.2f ms, script %.2f ms, ratio %.3f",
                  round, driverMs, scriptMs, driverMs / scriptMs));
        }
      }
    }
  }

  private static double scriptMs(URI address) throws IOException {
    try (Socket socket = new Socket(address.getHost(), address.getPort())) {
      socket.setTcpNoDelay(true);
      socket.setSoTimeout(10_000);
      exchange(socket, "FORM REAL,64;:SENS1:SWE:MODE HOLD;*OPC?", "+1\n".length());
      long start = System.nanoTime();
      for (int n = 0; n < SWEEPS; n++) {
        exchange(socket, "SENS1:SWE:MODE SING;*OPC?", "+1\n".length());
        exchange(socket, "CALC1:DATA? SDATA", "#43216\n".length() + 201 * 16);
      }
      return (System.nanoTime() - start) / 1e6 / SWEEPS;
    }
  }

  private static void exchange(Socket socket, String line, int replyBytes) throws IOException {
    socket.getOutputStream().write((line + "\n").getBytes(US_ASCII));
    assertThat(socket.getInputStream().readNBytes(replyBytes)[replyBytes - 1])
        .isEqualTo((byte) '\n');
  }
}
