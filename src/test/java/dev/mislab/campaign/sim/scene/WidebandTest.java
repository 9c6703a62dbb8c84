package dev.mislab.campaign.sim.scene;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.api.bench.Setup;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.function.DoubleFunction;
import org.junit.jupiter.api.Test;

class WidebandTest {
  private static final int[] STATES = {0, 1, 2, 3, 3, 1, 0, 2, 1};

  @Test
  void theTruthGivesTheChannelAtEveryFrequency() {
    Scene.Wideband room = room("channel = 'rician'\ndelay_spread_ns = 20\ndispersion = 3");
    for (double hz : new double[] {5e9, 5.5e9, 5.9e9}) {
      Truth truth = room.truth(hz);
      ComplexMatrix expected = new ComplexMatrix(2, 1);
      for (int m = 0; m < STATES.length; m++) {
        Complex element = truth.states().get(0, STATES[m]).times(truth.d().get(3, m));
        for (int r = 0; r < 2; r++) {
          expected.add(r, 0, truth.cascade().get(r, m).times(element));
        }
      }
      assertThat(room.channel(hz, 1, 1, STATES).distanceSquared(expected))
          .isLessThan(1e-20 * expected.energy());
    }
  }

  @Test
  void aPathThroughTheSurfaceIsDelayedByItsLength() {
    for (String channel : new String[] {"los", "rayleigh"}) {
      Scene.Wideband room = room("distance_m = 3\ndispersion = 0\nchannel = '" + channel + "'");
      assertThat(delayNs(hz -> room.truth(hz).cascade().get(0, 4))).isCloseTo(20.01, within(0.05));
    }
  }

  @Test
  void statesAndMs2TurnLikeLengthsOfLine() {
    Scene.Wideband room = room("ms2_phase_deg = [-90, -90, -90, -90]");
    double cycleNs = 1 / 5.5;

    assertThat(delayNs(hz -> room.truth(hz).theta().get(0))).isCloseTo(cycleNs / 4, within(1e-6));
    assertThat(
            delayNs(
                hz ->
                    room.truth(hz).states().get(0, 2).dividedBy(room.truth(hz).states().get(0, 0))))
        .isCloseTo(cycleNs / 2, within(1e-6));
  }

  private static double delayNs(DoubleFunction<Complex> response) {
    return -response.apply(5.501e9).dividedBy(response.apply(5.5e9)).phaseRad() / (2e-3 * Math.PI);
  }

  private static Scene.Wideband room(String sim) {
    Setup setup =
        Setup.parse(
            """
            [surface]
            ms1 = "3x3"
            [analyser]
            start_hz = 5e9
            stop_hz = 6e9
            points = 3
            parameters = [["S21"], ["S31"]]
            [sim]
            """
                + sim);
    return SimRig.room(Plan.of(setup.settings()), setup.sim());
  }
}
