package example;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.api.Campaign;
import dev.mislab.api.Estimation;
import dev.mislab.api.Result;
import dev.mislab.api.Rig;
import dev.mislab.device.Capture;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.Receiver;
import dev.mislab.device.Stage;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The examples of docs/java-api.md. They sit outside dev.mislab, as a user's tests do. */
class ApiExamplesTest {
  private static final String SMALL =
      """
      surface.ms1 = "4x4"
      training.slots = 17
      stage.origin_mm = [-60, -60]
      stage.settle_ms = 0
      sim.time_scale = 0
      """;

  @TempDir Path folder;

  @Test
  void runsOnTheSimulatedRig() throws IOException {
    Result result = Campaign.parse(SMALL + "expect.cascade_nmse_db = -20").run(folder);

    assertThat(result.unmetExpectations()).isEmpty();
    assertThat(result.verdict()).isEqualTo("sound");
    assertThat(result.terms()).isEmpty();
    assertThat(result.predictionErrorDb().orElseThrow()).isLessThan(-12);
    assertThat(result.predictionErrorIsUpperLimit()).isTrue();
    Tensor first =
        result.predict(ComplexMatrix.of(1, 16, (s, m) -> m == 15 ? Complex.ONE : Complex.ZERO));
    assertThat(first.get(0, 0, 0, 0).minus(result.cascade().get(0, 15)).magnitude())
        .isLessThan(1e-12);
    assertThat(result.cascadeNmseDb().orElseThrow()).isLessThan(-20);
  }

  @Test
  void usesAStageOfOurOwn() throws IOException {
    String stage =
        """
        stage.travel_x_mm = [-100, 0]
        stage.travel_y_mm = [-100, 0]
        """;
    Result result = Campaign.parse(SMALL + stage).withStage(new OurStage()).run(folder);

    assertThat(result.cascadeNmseDb().orElseThrow()).isLessThan(-20);
  }

  @Test
  void usesAReceiverOfOurOwn() throws IOException {
    try (Rig rig = Campaign.parse(SMALL).startRig()) {
      String addresses =
          "stage.port = '%s'\nsurface.broker = '%s'".formatted(rig.port(), rig.broker());
      Receiver ours = new OurReceiver(rig.newReceiver());
      Result result = Campaign.parse(SMALL + addresses).withReceiver(ours).run(folder);

      assertThat(result.trustworthy()).isTrue();
      assertThat(result.simulated()).isTrue();
    }
  }

  @Test
  void fitsATensor() {
    // MS1 is 1x3 and MS2 one element, which turns the wave by 1 radian. Every channel is 1.
    Complex theta = Complex.polar(1, 1);
    ComplexMatrix c = ComplexMatrix.of(4, 3, (s, m) -> Complex.polar(1, s * (m + 1) * Math.PI / 2));
    Tensor y = new Tensor(1, 1, 4, 3);
    for (int u = 0; u < 3; u++) {
      for (int s = 0; s < 4; s++) {
        for (int m = 0; m < 3; m++) {
          Complex path = m == u ? c.get(s, m).times(theta) : c.get(s, m);
          y.set(0, 0, s, u, y.get(0, 0, s, u).plus(path));
        }
      }
    }

    Result result = Estimation.fit("1x3", "1x1", y, c);

    assertThat(result.theta().get(0).minus(theta).magnitude()).isLessThan(1e-6);
  }

  /** A real one would talk to its controller, and throw DeviceException when that fails. */
  private static final class OurStage implements Stage {
    private StagePoint position = new StagePoint(0, 0);

    @Override
    public DeviceDescription connect() {
      return new DeviceDescription("our stage", true, Map.of("serial", "7"), Map.of(), List.of());
    }

    @Override
    public Optional<Travel> travel() {
      return Optional.empty();
    }

    @Override
    public void home() {
      position = new StagePoint(0, 0);
    }

    @Override
    public StagePoint moveTo(StagePoint target) {
      position = target;
      return position;
    }

    @Override
    public StagePoint position() {
      return position;
    }

    @Override
    public void stop() {}

    @Override
    public void close() {}
  }

  /** Stands in for a lab's radio, with the simulated one as its source of samples. */
  private record OurReceiver(Receiver source) implements Receiver {
    @Override
    public DeviceDescription connect() {
      return source.connect();
    }

    @Override
    public Capture capture(String requestId, int samples) {
      return source.capture(requestId, samples);
    }

    @Override
    public void close() {
      source.close();
    }
  }
}
