package dev.mislab.steering;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Seeds;
import dev.mislab.calibration.Room;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.StateTable;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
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
      ChannelModel model = SteeredRoom.truth(room);
      LinkBudget budget = new LinkBudget(3, 2, room.scene().noiseVariance());
      double best = 0;
      for (int i = 0; i < 4 << 9; i++) {
        int bits = i;
        int[] states = IntStream.range(0, 9).map(m -> (bits >> m) & 1).toArray();
        best = Math.max(best, budget.value(objective, model.channel(i >> 9, states)));
      }
      double found = PatternSearch.best(model, channel -> budget.value(objective, channel)).value();
      assertThat(found / best).isCloseTo(1, within(1e-9));
    }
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
                i -> ComplexMatrix.of(8, 64, (r, t) -> Complex.gaussian(random).plus(Complex.ONE)))
            .toList();
    assertThat(new LinkBudget(8, 64, 1).measured(snapshots).power()).isCloseTo(1, within(0.06));
  }
}
