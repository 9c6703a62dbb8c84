package dev.mislab.results.steering;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.GridSize;
import dev.mislab.model.StateTable;
import dev.mislab.results.calibration.Room;
import dev.mislab.results.steering.Steering.Objective;
import dev.mislab.testing.Trials;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SteeringTest {
  /** One bit, 140 degrees apart and unequal in loss. */
  private static final StateTable ONE_BIT =
      new StateTable(
          ComplexMatrix.of(1, 2, (m, k) -> Complex.polar(0.9 - 0.3 * k, Math.toRadians(140 * k))));

  @ParameterizedTest
  @EnumSource
  void theRoomGivesWhatWasPredicted(Objective objective) {
    for (StateTable table : List.of(ONE_BIT, StateTable.ideal(2), StateTable.ideal(8))) {
      SteeredRoom trial = SteeredRoom.of(Room.Size.small(table).measure(Room.LIVELY, 1), objective);
      assertThat(trial.measured().gainDb()).isGreaterThan(trial.measured().bestRandomDb());
      assertThat(trial.measured().capacity()).isGreaterThan(trial.measured().randomCapacity() + 1);
      assertThat(trial.surpriseDb()).isLessThan(0.5);
      assertThat(trial.measured().capacity()).isCloseTo(trial.predicted().capacity(), within(0.5));
      assertThat(objective == Objective.POWER ? trial.shortfallDb() : trial.capacityShortfall())
          .isLessThan(0.5);
    }
  }

  @ParameterizedTest
  @EnumSource
  void theSearchFindsWhatTryingEveryPatternFinds(Objective objective) {
    Room.Size size = Room.Size.of("3x3", 3, 2, 12, ONE_BIT);
    for (int seed = 1; seed <= 5; seed++) {
      Room room = size.measure(Room.LIVELY, seed);
      Channels model = SteeredRoom.truth(room);
      LinkBudget budget = new LinkBudget(3, 2, room.scene().noiseVariance());
      double best = 0;
      for (int i = 0; i < 4 << 9; i++) {
        int bits = i;
        int[] states = IntStream.range(0, 9).map(m -> (bits >> m) & 1).toArray();
        best = Math.max(best, budget.value(objective, model.at(i >> 9, List.of(states)).get(0)));
      }
      double found =
          PatternSearch.best(model, channel -> budget.value(objective, channel)).get(0).value();
      assertThat(found / best).isCloseTo(1, within(1e-9));
    }
  }

  @Test
  @Tag("slow")
  @Timeout(value = 30, unit = TimeUnit.MINUTES)
  void theFullModelSteersAPhysicalSurfaceBetterThanItsLinearPart() {
    Room.Size size = Room.Size.of("5x5", 2, 2, 32, StateTable.ideal(2));
    DoubleSummaryStatistics gainedDb = new DoubleSummaryStatistics();
    DoubleSummaryStatistics fullMissDb = new DoubleSummaryStatistics();
    DoubleSummaryStatistics linearMissDb = new DoubleSummaryStatistics();
    for (int seed = 1; seed <= Trials.of(1, 10).count(); seed++) {
      Room room = size.measureVaried(size.scene(Room.PHYSICAL, seed), seed);
      Steering full = steer(room, room.estimate());
      Steering linear = steer(room, room.estimate().linearPart());
      gainedDb.accept(truePowerDb(room, full) - truePowerDb(room, linear));
      linearMissDb.accept(missDb(room, linear.trial(size.geometry(), 1).get(0)));
      for (TrialStop stop : full.trial(size.geometry(), 3)) {
        fullMissDb.accept(missDb(room, stop));
        assertThat(
                SteeredRoom.visit(room, stop, stop.position())
                    .findings(SteeredRoom.result(room, room.estimate()), false))
            .isEmpty();
      }
    }
    System.out.println(
        "gained " + gainedDb + "\nmiss " + fullMissDb + "\nlinear miss " + linearMissDb);

    assertThat(gainedDb.getAverage()).isGreaterThan(0.1);
    assertThat(fullMissDb.getMax()).isLessThan(0.5);
  }

  @Test
  void theSearchUnderCouplingComesCloseToTryingEveryPattern() {
    StateTable table = StateTable.ideal(2);
    LinkBudget budget = new LinkBudget(2, 1, 1);
    List<int[]> all =
        IntStream.range(0, 1 << 12)
            .mapToObj(i -> IntStream.range(0, 6).map(m -> (i >> (2 * m)) & 3).toArray())
            .toList();
    double linearShare = 0;
    double coupledShare = 0;
    for (int seed = 1; seed <= 5; seed++) {
      StoredModel model = coupledModel(seed);
      Channels channels = new Channels(List.of(Channels.Tone.of(model, table)), new int[] {0});
      ToDoubleFunction<ComplexMatrix> power = channel -> budget.value(Objective.POWER, channel);

      List<PatternSearch.Choice> linear = PatternSearch.best(channels.withoutCoupling(), power);
      double best = channels.at(0, all).stream().mapToDouble(power).max().orElseThrow();
      linearShare +=
          power.applyAsDouble(channels.at(0, List.of(linear.get(0).states())).get(0)) / best / 5;
      coupledShare += PatternSearch.best(channels, power).get(0).value() / best / 5;
    }
    assertThat(linearShare).isLessThan(0.9);
    assertThat(coupledShare).isBetween(0.95, 1.001);
  }

  private static StoredModel coupledModel(int seed) {
    SplittableRandom random = Seeds.stream(seed, "coupled model");
    ComplexMatrix.Entries tap = (i, j) -> Complex.gaussian(random).times(0.19);
    return new StoredModel(
        new GridSize(2, 3),
        ComplexMatrix.of(2, 6, (r, m) -> Complex.gaussian(random)),
        ComplexMatrix.of(6, 1, (m, t) -> Complex.gaussian(random)),
        ComplexMatrix.of(1, 6, (u, m) -> Complex.ONE),
        List.of(Complex.ONE),
        new ComplexMatrix(2, 1),
        Map.of(
            "coupling_input",
            ComplexMatrix.of(5, 5, tap),
            "coupling_output",
            ComplexMatrix.of(5, 5, tap)));
  }

  @Test
  void axesThatWereSwappedSinceTheRunAreCaughtAndSoundOnesAreNot() {
    Room.Size size = Room.Size.small(StateTable.ideal(2));
    for (int seed = 1; seed <= Trials.of(5, 100).count(); seed++) {
      Room room = size.measure(Room.LIVELY + "ms2_phase_deg = [40, 130, -100, -20]", seed);
      List<String> codes = new ArrayList<>();
      for (TrialStop stop : steer(room, room.estimate()).trial(size.geometry(), 2)) {
        int mirrored = stop.position() % 3 * 3 + stop.position() / 3;
        StopResult swapped = SteeredRoom.visit(room, stop, mirrored);
        swapped
            .findings(SteeredRoom.result(room, room.estimate()), false)
            .forEach(finding -> codes.add(finding.code()));

        assertThat(swapped.bestMatch()).isEqualTo(mirrored);
        assertThat(
                SteeredRoom.visit(room, stop, stop.position())
                    .findings(SteeredRoom.result(room, room.estimate()), false))
            .isEmpty();
      }
      assertThat(codes).contains("steering_misplaced");
    }
  }

  private static Steering steer(Room room, Estimate estimate) {
    return SteeredRoom.steer(room, estimate, Objective.POWER);
  }

  private static double truePowerDb(Room room, Steering steering) {
    LinkBudget budget = new LinkBudget(room.size().rx(), room.size().tx(), 1);
    return Decibels.of(
        SteeredRoom.trueFigures(room, budget, steering.position(), steering.pattern().states()[0])
            .power());
  }

  private static double missDb(Room room, TrialStop stop) {
    StopResult result = SteeredRoom.visit(room, stop, stop.position());
    return Math.abs(result.measured().gainDb() - result.predicted().gainDb());
  }

  @Test
  void capacityIsTheLogDeterminant() {
    // H = [1 j; 0 2] has det(I + H^H H) = 11.
    List<Complex> entries =
        List.of(Complex.ONE, Complex.ZERO, new Complex(0, 1), new Complex(2, 0));
    LinkBudget.Figures figures =
        new LinkBudget(2, 2, 0.5).of(ComplexMatrix.of(1, 4, (one, p) -> entries.get(p)));
    assertThat(figures.capacity()).isCloseTo(Math.log(11) / Math.log(2), within(1e-12));
    assertThat(figures.power()).isEqualTo(1.5);
  }

  @Test
  void noiseDoesNotPassForPower() {
    SplittableRandom random = Seeds.stream(1, "noise");
    List<ComplexMatrix> snapshots =
        IntStream.range(0, 8)
            .mapToObj(
                i ->
                    ComplexMatrix.of(
                        1, 8 * 64, (r, t) -> Complex.gaussian(random).plus(Complex.ONE)))
            .toList();
    assertThat(new LinkBudget(8, 64, 1).measured(snapshots).power()).isCloseTo(1, within(0.06));
  }
}
