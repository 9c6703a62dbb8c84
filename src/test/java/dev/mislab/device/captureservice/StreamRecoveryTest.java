package dev.mislab.device.captureservice;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.device.captureservice.ScriptedRadio.Served;
import dev.mislab.device.captureservice.ScriptedRadio.Sink;
import dev.mislab.testing.Trials;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Whatever befalls a stream, no block is older than its request, and blocks come promptly again.
 */
class StreamRecoveryTest {
  private static final int SEEDS = Trials.of(4, 100).count();
  private static final double RECOVERY_S = 10;

  @ParameterizedTest
  @EnumSource
  void aStepOfThisComputersClockDelaysNothing(Sink sink) {
    for (long stepMs : new long[] {15, 1000, 5000, 86_400_000, -15, -1000, -86_400_000}) {
      for (double atS : new double[] {0.2, 2}) {
        ScriptedRadio radio = new ScriptedRadio(sink, stepMs);
        radio.run(atS);
        radio.wallErrorMs = stepMs;
        assertRecovers(radio, 0.6);
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"OWN_CLOCK", "HOST_CLOCK", "ALWAYS_TIMED"})
  void aStepOfTheRadiosClockDoesNotHideABacklog(Sink sink) {
    for (long stepMs : new long[] {5000, -5000}) {
      ScriptedRadio radio = started(sink);
      radio.capacity = 1.5;
      radio.stall(900);
      radio.setRadioClock(stepMs);
      assertRecovers(radio, 3);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aSlowOrFastCrystalIsFollowed(Sink sink) {
    for (double error : new double[] {-1e-3, -1e-4, 1e-3}) {
      ScriptedRadio radio = new ScriptedRadio(sink, 1);
      radio.crystalError = error;
      assertRecovers(radio, 150);
      assertThat(radio.served.stream().map(Served::streamId).distinct()).hasSize(1);
    }
  }

  @ParameterizedTest
  @EnumSource
  void anUnseenLossIsANewStream(Sink sink) {
    for (long[] loss : new long[][] {{1, 100}, {1, 3000}, {6, 500}, {1, 600_000}}) {
      ScriptedRadio radio = started(sink);
      for (int i = 0; i < loss[0]; i++) {
        radio.lose(loss[1], false);
        radio.run(0.1);
      }
      assertRecovers(radio, RECOVERY_S);
      assertThat(radio.served.get(radio.served.size() - 1).streamId())
          .isNotEqualTo(radio.served.get(0).streamId());
    }
  }

  @ParameterizedTest
  @EnumSource
  void aBacklogIsNoLossHoweverSlowlyItDrains(Sink sink) {
    for (double capacity : new double[] {1.005, 1.05, 1.5, 50}) {
      ScriptedRadio radio = started(sink);
      radio.capacity = capacity;
      radio.stall(1500);
      assertRecovers(radio, 1.5 / (capacity - 1) + RECOVERY_S);
    }
  }

  @ParameterizedTest
  @EnumSource
  void norIsOneThatGrowsUntilItsQueueIsFull(Sink sink) {
    for (double capacity : new double[] {0.5, 0.99}) {
      ScriptedRadio radio = started(sink);
      radio.capacity = capacity;
      radio.queueMs = 500;
      radio.run(100);
      radio.capacity = 50;
      assertRecovers(radio, RECOVERY_S);
    }
  }

  @ParameterizedTest
  @EnumSource
  void norIsOneThatTheStreamBeginsWith(Sink sink) {
    ScriptedRadio radio = new ScriptedRadio(sink, 1);
    radio.capacity = 1.2;
    radio.stall(1500);
    assertRecovers(radio, RECOVERY_S);
  }

  @Test
  void sampleTimesProveThatALevelDelayIsNoLoss() {
    ScriptedRadio radio = started(Sink.ALWAYS_TIMED);
    radio.extraDelayMs = 700;
    radio.run(60);
    radio.extraDelayMs = 0;
    assertRecovers(radio, 1);
  }

  @Test
  void aLossIsNotCountedAgainWhenALaterTagShowsIt() {
    ScriptedRadio radio = started(Sink.HOST_CLOCK);
    radio.lose(500, false);
    radio.run(RECOVERY_S);
    radio.capacity = 1.2;
    radio.stall(900);
    radio.lose(50, true);
    assertRecovers(radio, RECOVERY_S);
  }

  @ParameterizedTest
  @EnumSource
  void faultsAtRandomLeaveEveryBlockFresh(Sink sink) {
    for (int seed = 0; seed < SEEDS; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      ScriptedRadio radio = new ScriptedRadio(sink, seed);
      radio.crystalError = random.nextDouble(-2e-4, 2e-4);
      radio.run(2);
      for (int fault = 0; fault < 12; fault++) {
        radio.capacity = random.nextDouble(1.2, 4);
        switch (random.nextInt(4)) {
          case 0 -> radio.wallErrorMs += random.nextLong(-10_000, 10_000);
          case 1 -> radio.lose(random.nextLong(1, 4000), false);
          case 2 -> radio.lose(random.nextLong(1, 4000), true);
          default -> radio.stall(random.nextDouble(4000));
        }
        radio.run(random.nextDouble(15));
      }
      radio.capacity = 50;
      assertRecovers(radio, 4 + RECOVERY_S); // The last stall may have 4 s to run.
    }
  }

  private static ScriptedRadio started(Sink sink) {
    ScriptedRadio radio = new ScriptedRadio(sink, 1);
    radio.run(2);
    return radio;
  }

  private static void assertRecovers(ScriptedRadio radio, double withinS) {
    radio.run(withinS);
    int before = radio.served.size();
    radio.run(2);
    assertThat(radio.served.stream().mapToDouble(Served::afterRequestMs).min().orElseThrow())
        .as("the oldest block, in ms after its request")
        .isGreaterThanOrEqualTo(0);
    List<Served> afterwards = radio.served.subList(before, radio.served.size());
    assertThat(afterwards).hasSizeGreaterThan(15);
    assertThat(afterwards.stream().skip(1).mapToDouble(Served::waitMs).max().orElseThrow())
        .as("the longest wait after recovery, in ms")
        .isLessThan(120);
  }

  @ParameterizedTest
  @ValueSource(longs = {7_000_000, 12_000_000, 15_625_000, 20_000_000})
  void aWallClockThatTicksSlowlyLetsNoBlockBeginEarly(long tickNanos) {
    ScriptedRadio radio = new ScriptedRadio(Sink.HOST_CLOCK, 1);
    radio.wallTickNanos = tickNanos;
    radio.run(3);

    double soonestMs =
        radio.served.stream().mapToDouble(block -> block.afterRequestMs()).min().orElseThrow();
    assertThat(soonestMs).isBetween(0.0, 4.0);
  }
}
