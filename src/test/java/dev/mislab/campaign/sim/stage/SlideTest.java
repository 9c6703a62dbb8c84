package dev.mislab.campaign.sim.stage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.TimeScale;
import dev.mislab.model.settings.SettingsTable;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import org.junit.jupiter.api.Test;

class SlideTest {
  private double nowS;

  @Test
  void aMoveRampsUpCruisesAndRampsDown() {
    Slide slide = slide("", 2);
    assertThat(slide.move(25, 25, 500, 1)).isCloseTo(1.05, within(1e-12));
    nowS = 2 * 0.05;
    assertThat(slide.count()).isCloseTo(0.625, within(1e-6));
    nowS = 2 * 0.525;
    assertThat(slide.truePosition()).isCloseTo(12.5, within(1e-6));
    assertThat(slide.brake()).isCloseTo(0.05, within(1e-9));
    nowS = 10;
    assertThat(slide.truePosition()).isCloseTo(13.125, within(1e-6));
  }

  @Property(seed = "1")
  void brakingBeginsWhereTheCarriageIs(@ForAll @DoubleRange(min = 0, max = 1.04) double second) {
    nowS = 0;
    Slide slide = slide("", 1);
    slide.move(25, 25, 500, 1);
    nowS = second;
    double before = slide.count();
    double speed = slide.speed();
    assertThat(slide.brake()).isCloseTo(speed / 500, within(1e-6));
    assertThat(slide.count()).isCloseTo(before, within(1e-6));
    nowS = 10;
    assertThat(slide.count()).isCloseTo(before + speed * speed / 1000, within(1e-6));
  }

  @Test
  void ringingShowsInTheCarriageAloneAndIsGoneWithin200Ms() {
    Slide slide = slide("", 1);
    double arrival = slide.move(25, 25, 500, 1);
    nowS = arrival + 0.0125;
    assertThat(slide.count()).isEqualTo(25);
    assertThat(slide.truePosition()).isGreaterThan(25.2);
    for (nowS = arrival + 0.15; nowS < arrival + 1; nowS += 0.003) {
      assertThat(slide.truePosition()).isCloseTo(25, within(0.001));
    }
  }

  @Test
  void backlashDependsOnTheSideOfApproach() {
    Slide slide = slide("stage_backlash_mm = 0.3", 0);
    double[] targets = {10, 5, 5.1, 8};
    double[] reached = {10, 5.3, 5.3, 8};
    for (int i = 0; i < targets.length; i++) {
      slide.move(targets[i], 25, 500, 1);
      assertThat(slide.truePosition()).isCloseTo(reached[i], within(1e-9));
    }
  }

  @Property(seed = "1")
  void aRampIsContinuousAndWithinItsSpeed(
      @ForAll @DoubleRange(min = 0.01, max = 500) double distance,
      @ForAll @DoubleRange(min = 0.1, max = 500) double speed,
      @ForAll @DoubleRange(min = 1, max = 5000) double acceleration,
      @ForAll @DoubleRange(min = 0, max = 1) double share) {
    Slide.Ramp ramp = Slide.Ramp.fromRest(distance, speed, acceleration);
    assertThat(ramp.distanceAt(ramp.secondsTo(share))).isCloseTo(share * distance, within(1e-6));
    double step = ramp.seconds() / 50;
    for (int i = 0; i < 50; i++) {
      assertThat(ramp.distanceAt((i + 1) * step) - ramp.distanceAt(i * step))
          .isBetween(0.0, speed * step + 1e-9);
    }
  }

  private Slide slide(String toml, double timeScale) {
    return new Slide(
        StageSimSettings.read(SettingsTable.parse(toml)),
        new TimeScale(timeScale),
        () -> Math.round(nowS * 1e9),
        -100,
        100,
        0);
  }
}
