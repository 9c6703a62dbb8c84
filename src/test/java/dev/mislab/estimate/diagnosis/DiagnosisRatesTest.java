package dev.mislab.estimate.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.campaign.sim.scene.TestScene;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.diagnosis.FaultyBench.Case;
import dev.mislab.estimate.diagnosis.FaultyBench.Mistake;
import dev.mislab.estimate.diagnosis.FaultyBench.Size;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.testing.Trials;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.LongFunction;
import java.util.function.LongPredicate;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The slow tests give the rates in docs/measurements.md. The others try one room of each kind, and
 * allow no miss. {@code -Dpaper=true} gives the coupled surface the paper's size, and {@code
 * -Dmistake=REGEX} picks mistakes.
 */
@Timeout(value = 1, unit = TimeUnit.HOURS)
class DiagnosisRatesTest {
  private static final int TRIALS = Trials.forRate(100);
  private static final Size COUPLED_SIZE = Boolean.getBoolean("paper") ? Size.PAPER : Size.SMALL;

  @ParameterizedTest
  @EnumSource(Mistake.class)
  void namesTheMistakeInOneRoom(Mistake mistake) {
    assertThat(isNamed(mistake, Size.PAPER, ideal(1), 1)).isTrue();
  }

  @Tag("slow")
  @ParameterizedTest
  @EnumSource(Mistake.class)
  void namesTheMistakeInNearlyEveryRoom(Mistake mistake) {
    assertNamed(mistake, Size.PAPER, "ideal", DiagnosisRatesTest::ideal);
  }

  /** Every second room has drift and leakage. */
  private static TestScene ideal(long seed) {
    return seed % 2 == 0 ? FaultyBench.paper() : FaultyBench.paper(FaultyBench.LIVELY_ROOM);
  }

  @Tag("slow")
  @ParameterizedTest
  @EnumSource(Mistake.class)
  void findsTheMistakeOnACoupledSurface(Mistake mistake) {
    assertNamed(mistake, COUPLED_SIZE, "coupled", seed -> FaultyBench.coupled(COUPLED_SIZE, seed));
  }

  /** The coupling may limit the estimate, but it is no mistake and no reason to reject it. */
  @Tag("slow")
  @Test
  void blamesNothingOnACoupledSurface() {
    long blameless =
        count(
            "sound and coupled, no diagnosis and no error",
            seed -> {
              Estimate estimate = FaultyBench.fit(FaultyBench.coupled(COUPLED_SIZE, seed), seed);
              return logged(
                  FaultyBench.diagnosed(estimate).isEmpty() && estimate.trustworthy(),
                  seed,
                  "sound",
                  estimate);
            });
    assertThat(100 * blameless).isGreaterThanOrEqualTo(98L * TRIALS);
  }

  private static void assertNamed(
      Mistake mistake, Size size, String surface, LongFunction<TestScene> bench) {
    assumeTrue(mistake.name().matches(System.getProperty("mistake", ".*")));
    long named =
        count(
            mistake.name() + ", " + surface,
            seed -> isNamed(mistake, size, bench.apply(seed), seed));
    assertThat(100 * named).isGreaterThanOrEqualTo(95L * TRIALS);
  }

  /** Nothing but the mistake may be named. */
  private static boolean isNamed(Mistake mistake, Size size, TestScene bench, long seed) {
    Case drawn = mistake.draw(seed, size);
    Estimate estimate = FaultyBench.fit(bench.sim(drawn.sim()), seed);
    List<String> said = FaultyBench.diagnosed(estimate);
    boolean right = said.size() == 1 && said.get(0).startsWith(drawn.warning());
    return logged(right, seed, drawn.sim(), estimate);
  }

  private static boolean logged(boolean right, long seed, String bench, Estimate estimate) {
    if (!right) {
      System.out.println(
          Text.format(
              "  seed %d, %s: %s with %s, %s, %s",
              seed,
              bench.replace('\n', ';'),
              estimate.method().label(),
              estimate.terms(),
              alarms(estimate),
              FaultyBench.diagnosed(estimate)));
    }
    return right;
  }

  static Stream<Named<Sound>> soundBenches() {
    return Stream.of(
            new Sound("still room", FaultyBench.paper()),
            new Sound("drift and leakage", FaultyBench.paper(FaultyBench.LIVELY_ROOM)),
            new Sound(
                "lossy MS2 with edges, coupling",
                FaultyBench.paper(FaultyBench.LIVELY_ROOM)
                    .sim("ms2_loss_db = [2]", "ms2_edge_db = -15", "ms1_coupling_db = -20"),
                "model_error"),
            new Sound("line of sight, 32 slots", lively().slots(32).sim("channel = 'los'")),
            new Sound(
                "DFT patterns",
                lively().patterns(PatternSet.dft(64, 64, StateTable.ideal(2))),
                "unidentified_elements"),
            new Sound("8 slots", lively().slots(8), List.of(), 4),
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
  void raisesNoOtherAlarmInOneRoom(Sound sound) {
    assertThat(alarms(FaultyBench.fit(sound.scene, 1))).isEqualTo(sound.documentedCodes);
  }

  /**
   * Any warning or error on a sound bench is a false alarm. Where the docs say that a bench always
   * has one, that one must be as documented, and any other is held to 2% of trials, or to the
   * documented rate if that is higher.
   */
  @Tag("slow")
  @ParameterizedTest
  @MethodSource("soundBenches")
  void raisesOnlyTheDocumentedFalseAlarms(Sound sound) {
    Map<List<String>, Long> trialsByAlarms =
        LongStream.rangeClosed(1, TRIALS)
            .mapToObj(seed -> alarms(FaultyBench.fit(sound.scene, seed)))
            .collect(Collectors.groupingBy(codes -> codes, Collectors.counting()));
    long alarmed = TRIALS - trialsByAlarms.getOrDefault(List.of(), 0L);
    String found = sound.name + ": " + alarmed + " of " + TRIALS + " " + trialsByAlarms;
    System.out.println("false alarms, " + found);

    long unexpected = TRIALS - trialsByAlarms.getOrDefault(sound.documentedCodes, 0L);
    assertThat(100 * unexpected).as(found).isLessThanOrEqualTo((long) sound.otherPercent * TRIALS);
  }

  private static List<String> alarms(Estimate estimate) {
    return estimate.findings().stream()
        .filter(finding -> finding.severity() != Finding.Severity.NOTE)
        .map(Finding::code)
        .toList();
  }

  private static TestScene lively() {
    return TestScene.paper().sim(FaultyBench.LIVELY_ROOM);
  }

  private static long count(String name, LongPredicate trial) {
    long count = LongStream.rangeClosed(1, TRIALS).filter(trial).count();
    System.out.println(name + ": " + count + " of " + TRIALS);
    return count;
  }

  record Sound(String name, TestScene scene, List<String> documentedCodes, int otherPercent) {
    Sound(String name, TestScene scene, String... documentedCodes) {
      this(name, scene, List.of(documentedCodes), 2);
    }
  }
}
