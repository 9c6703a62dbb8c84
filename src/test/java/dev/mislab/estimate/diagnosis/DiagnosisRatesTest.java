package dev.mislab.estimate.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.estimate.diagnosis.FaultyBench.Case;
import dev.mislab.estimate.diagnosis.FaultyBench.Mistake;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.sim.scene.TestScene;
import java.util.List;
import java.util.function.LongPredicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The rates in docs/diagnosis.md. */
@Tag("slow")
class DiagnosisRatesTest {
  private static final int TRIALS = Integer.getInteger("trials", 100);

  /** Every second trial has drift and leakage. Nothing but the mistake may be named. */
  @ParameterizedTest
  @EnumSource(Mistake.class)
  void namesTheMistake(Mistake mistake) {
    long named =
        count(
            mistake.name(),
            seed -> {
              Case drawn = mistake.draw(seed);
              TestScene scene = FaultyBench.paper(drawn.sim());
              List<String> said =
                  diagnose(seed % 2 == 0 ? scene : scene.sim(FaultyBench.LIVELY_ROOM), seed);
              boolean right = said.size() == 1 && said.get(0).startsWith(drawn.warning());
              if (!right) {
                System.out.println("  seed " + seed + ", " + drawn.sim() + ": " + said);
              }
              return right;
            });
    assertThat(100 * named).isGreaterThanOrEqualTo(95L * TRIALS);
  }

  static Stream<Named<Sound>> soundBenches() {
    return Stream.of(
            new Sound("still room", FaultyBench.paper()),
            new Sound("drift and leakage", FaultyBench.paper(FaultyBench.LIVELY_ROOM)),
            new Sound(
                "lossy MS2 with edges, coupling",
                FaultyBench.paper(FaultyBench.LIVELY_ROOM)
                    .sim("ms2_loss_db = [2]", "ms2_edge_db = -15", "ms1_coupling_db = -20")),
            new Sound("line of sight, 32 slots", lively().slots(32).sim("channel = 'los'")),
            new Sound(
                "DFT patterns", lively().patterns(PatternSet.dft(64, 64, StateTable.ideal(2)))),
            new Sound("8 slots", lively().slots(8)),
            new Sound("-10 dB", FaultyBench.paper(FaultyBench.LIVELY_ROOM).sim("snr_db = -10")),
            new Sound(
                "4 positions", FaultyBench.paper(FaultyBench.LIVELY_ROOM).route(0, 6, 48, 42)),
            new Sound("single antennas", lively().layers("4x4", "2x2").antennas(1, 1).slots(32)),
            new Sound(
                "3x6 under 2x3 with edges, 30 dB",
                lively()
                    .layers("3x6", "2x3")
                    .antennas(2, 2)
                    .slots(24)
                    .sim("ms2_edge_db = -15", "snr_db = 30")))
        .map(sound -> Named.of(sound.name, sound));
  }

  @ParameterizedTest
  @MethodSource("soundBenches")
  void raisesFewFalseAlarms(Sound sound) {
    long alarms =
        count(
            "false alarms, " + sound.name,
            seed -> {
              List<String> said = diagnose(sound.scene, seed);
              said.forEach(warning -> System.out.println("  seed " + seed + ": " + warning));
              return !said.isEmpty();
            });
    assertThat(100 * alarms).isLessThanOrEqualTo(2L * TRIALS);
  }

  private static TestScene lively() {
    return TestScene.paper().sim(FaultyBench.LIVELY_ROOM);
  }

  private static List<String> diagnose(TestScene scene, long seed) {
    return FaultyBench.diagnosed(FaultyBench.fit(scene, seed));
  }

  private static long count(String name, LongPredicate trial) {
    long count = LongStream.rangeClosed(1, TRIALS).filter(trial).count();
    System.out.println(name + ": " + count + " of " + TRIALS);
    return count;
  }

  record Sound(String name, TestScene scene) {}
}
