package dev.mislab.results.calibration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.math.Decibels;
import dev.mislab.results.Uncertain;
import dev.mislab.results.comparison.Comparison;
import dev.mislab.results.steering.SteeredRoom;
import dev.mislab.results.steering.Steering.Objective;
import dev.mislab.testing.Trials;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.NormalDistribution;
import org.apache.commons.math3.stat.descriptive.DescriptiveStatistics;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The figures of docs/measurements.md, at the paper's size and 10 dB. */
@Timeout(value = 30, unit = TimeUnit.MINUTES)
class CalibrationAccuracyTest {
  private static final Trials LAYERS = Trials.of(2, 25);
  private static final int RUNS = 4;
  private static final int ROOMS = Trials.of(2, 50).count();

  private final Room.Size size = Room.Size.paper();

  @Test
  void thetaFromOneRunAndFromFour() {
    Errors one = new Errors();
    Errors four = new Errors();
    int falseAlarms = 0;
    for (int layer = 1; layer <= LAYERS.count(); layer++) {
      List<Survey> surveys = new ArrayList<>();
      List<Calibration> singles = new ArrayList<>();
      List<Complex> truth = List.of();
      for (int run = 0; run < RUNS; run++) {
        Room room = size.measure(Room.LIVELY + "ms2_seed = " + layer, RUNS * layer + run);
        truth = room.scene().truth().theta();
        surveys.add(room.survey("run"));
        singles.add(room.calibration());
        one.add(singles.get(run), truth);
      }
      Calibration combined = Calibrator.combine(surveys);
      four.add(combined, truth);
      falseAlarms += combined.findings().size();
      for (Calibration other : singles.subList(1, RUNS)) {
        falseAlarms += Comparison.of("a", singles.get(0), "b", other).changed() ? 1 : 0;
      }
    }
    System.out.println("one run: " + one + "\nfour runs: " + four + "\nalarms: " + falseAlarms);
    one.assertWithin(1.5, 0.2);
    assertThat(one.rms() / four.rms()).isCloseTo(2, within(LAYERS.tolerance(0.3)));
    assertThat(falseAlarms).isLessThanOrEqualTo(1);
  }

  @Test
  void steeringGainAgainstPredictionAndTruth() {
    for (Objective objective : Objective.values()) {
      List<SteeredRoom> trials =
          IntStream.rangeClosed(1, ROOMS)
              .mapToObj(
                  seed ->
                      SteeredRoom.of(
                          size.measure(seed % 2 == 0 ? Room.LIVELY : "", seed), objective))
              .toList();
      var surprise = trials.stream().mapToDouble(SteeredRoom::surpriseDb).summaryStatistics();
      var shortfall = trials.stream().mapToDouble(SteeredRoom::shortfallDb).summaryStatistics();
      System.out.println(
          Text.format(
              "%s%n gain dB %s%n off prediction dB %s%n short of truth dB %s%n capacity gained %s%n"
                  + " capacity off prediction %s%n capacity short of truth %s",
              objective,
              trials.stream().mapToDouble(t -> t.measured().gainDb()).summaryStatistics(),
              surprise,
              shortfall,
              trials.stream()
                  .mapToDouble(t -> t.measured().capacity() - t.measured().randomCapacity())
                  .summaryStatistics(),
              trials.stream()
                  .mapToDouble(t -> Math.abs(t.measured().capacity() - t.predicted().capacity()))
                  .summaryStatistics(),
              trials.stream().mapToDouble(SteeredRoom::capacityShortfall).summaryStatistics()));
      assertThat(surprise.getMax()).isLessThan(0.5);
      assertThat(shortfall.getMax()).isLessThan(0.5);
    }
  }

  private static final class Errors {
    final DescriptiveStatistics phaseDeg = new DescriptiveStatistics();
    final DescriptiveStatistics lossDb = new DescriptiveStatistics();

    /** Both parts of every error, each over its own error bar. */
    final DescriptiveStatistics inBars = new DescriptiveStatistics();

    final DoubleSummaryStatistics squared = new DoubleSummaryStatistics();
    final DoubleSummaryStatistics stated = new DoubleSummaryStatistics();

    void add(Calibration calibration, List<Complex> truth) {
      for (int n = 0; n < truth.size(); n++) {
        Uncertain element = calibration.theta().get(n);
        Complex ratio = element.value().dividedBy(truth.get(n));
        phaseDeg.addValue(Math.abs(Math.toDegrees(ratio.phaseRad())));
        lossDb.addValue(Math.abs(Decibels.of(ratio.power())));
        double bar = Math.sqrt(element.variance() / 2 / truth.get(n).power());
        inBars.addValue((ratio.re() - 1) / bar);
        inBars.addValue(ratio.im() / bar);
        squared.accept(element.value().minus(truth.get(n)).power());
        stated.accept(element.variance());
      }
    }

    /**
     * The limits are three error bars or more. The worst of some hundred values is expected just
     * there, so they are held to 99 in 100, and the worst to what Gaussian noise can give.
     */
    void assertWithin(double limitDeg, double limitDb) {
      long n = inBars.getN();
      assertThat(phaseDeg.getPercentile(99)).isLessThan(limitDeg);
      assertThat(lossDb.getPercentile(99)).isLessThan(limitDb);
      // The four elements of a run share part of their error.
      double standardError = Math.sqrt(4.0 / n);
      assertThat(inBars.getMean()).as("bias").isCloseTo(0, within(3 * standardError));
      assertThat(inBars.getQuadraticMean()).isCloseTo(1, within(2 * standardError));
      assertThat(worstBars())
          .isLessThan(new NormalDistribution().inverseCumulativeProbability(1 - 0.01 / (2 * n)));
    }

    double worstBars() {
      return Math.max(inBars.getMax(), -inBars.getMin());
    }

    double rms() {
      return Math.sqrt(squared.getAverage());
    }

    @Override
    public String toString() {
      return Text.format(
          "99 in 100 within %.2f degrees and %.3f dB; worst %.2f degrees and %.3f dB; rms error %.4f, stated %.4f; in error bars: mean %.2f, rms %.2f, worst %.2f",
          phaseDeg.getPercentile(99),
          lossDb.getPercentile(99),
          phaseDeg.getMax(),
          lossDb.getMax(),
          rms(),
          Math.sqrt(stated.getAverage()),
          inBars.getMean(),
          inBars.getQuadraticMean(),
          worstBars());
    }
  }
}
