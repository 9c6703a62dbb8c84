package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.StoppedException;
import dev.mislab.campaign.instrument.PreflightCheck;
import dev.mislab.campaign.instrument.PreflightCheck.Checked;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.Inspection;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.device.DeviceException;
import dev.mislab.device.Gains;
import dev.mislab.estimate.model.Method;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Band;
import dev.mislab.model.Measurement;
import dev.mislab.results.Analysis;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Campaigns on a receiver that gives gains, whose sizes no campaign file states. */
class ReaderCampaignTest {
  private static final int SLOTS = 200;

  @TempDir Path folder;
  private CampaignText campaign =
      CampaignText.paper()
          .with("surface.ms1 = '4x4'", "surface.ms2 = 'none'", "surface.settle_ms = 0")
          .with("training.slots = " + SLOTS, "training.patterns = 'random'", "retry.delay_ms = 0");
  private ToyBench bench = new ToyBench(1, 1, 41);

  @Test
  void everyFrequencyIsStoredWithItsOwnNoise() throws IOException {
    bench = new ToyBench(2, 3, 41);
    bench.noiseVariance = f -> 1e-4 * Math.pow(10, f / 40.0);

    RunFolder run = run();

    Band band = run.band();
    assertThat(band.frequenciesHz()).isEqualTo(bench.frequenciesHz);
    for (int f : new int[] {0, 20, 40}) {
      Measurement one = band.measurements().get(f);
      assertThat(one.noiseVariance().orElseThrow())
          .isCloseTo(bench.noiseVariance.applyAsDouble(f), withinPercentage(25));
      Complex truth = bench.truth(run.plan().patterns().states()[5], f).get(1, 2);
      assertThat(one.y().get(1, 2, 5, 0).minus(truth).magnitude()).isLessThan(0.1);
      assertThat(one.patterns()).isSameAs(band.at(0).patterns());
    }
    assertAllTrue(run);
    assertThat(run.findings()).isEmpty();
    assertThat(run.retries()).isZero();
    assertThat(bench.reads).isLessThan(run.plan().allSnapshots() + 40);
  }

  @Test
  void oneNumberWithNoFrequencyKeepsTheShapesOfARadio() throws IOException {
    bench = new ToyBench(1, 1, 0);

    Analysis analysis = session(Integer.MAX_VALUE).run(folder, false);

    RunFolder run = RunFolder.open(folder);
    assertThat(run.band().isSwept()).isFalse();
    assertThat(run.measurement().noiseVariance().orElseThrow())
        .isCloseTo(1e-3, withinPercentage(35));
    assertThat(analysis.estimate().trustworthy()).isTrue();
    assertAllTrue(run);
  }

  /** A leakage 35 dB above the surface must not hide it. */
  @ParameterizedTest
  @CsvSource({"1, 1, 0", "13, 1, 0", "41, 1, 0", "41, 3, 0", "1, 1, 56", "41, 1, 56"})
  void aLateSweepIsTakenAgain(int points, int readings, double leakage) throws IOException {
    bench.leakage = leakage;
    bench.stale =
        f ->
            f < points
                    && bench.age <= readings
                    && bench.reads > 60
                    && bench.latched().checksum() % 9 == 0
                ? 1
                : 0;

    RunFolder run = run();

    assertAllTrue(run);
    assertThat(codes(run)).containsExactly("stale_samples");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 41})
  void anAverageThatRunsOnIsWaitedOut(int points) throws IOException {
    bench = new ToyBench(1, 1, points);
    bench.stale = f -> bench.age <= 2 ? Math.pow(0.5, bench.age) : 0;
    bench.noiseVariance = f -> 1e-6;

    RunFolder run = run();

    assertAllTrue(run);
    assertThat(codes(run)).contains("stale_samples");
  }

  /** As when the wait is nearly long enough, and the elements switch one after another. */
  @Test
  void aMixtureThatComesAndGoesIsWatchedFor() throws IOException {
    bench.stale = f -> f < 4 && bench.age == 1 && bench.latched().checksum() % 3 != 0 ? 0.5 : 0;

    assertAllTrue(run());
  }

  @Test
  void aReadingThatIsServedTwiceIsTakenAgain() throws IOException {

    bench.alter = gains -> bench.reads >= 70 && bench.reads < 75 ? bench.last : gains;

    RunFolder run = run();

    assertAllTrue(run);
    assertThat(run.events()).hasSize(5).allMatch(e -> e.message().contains("same numbers twice"));
  }

  @Test
  void aReaderThatIsAskedFasterThanItSweepsIsRefused() {

    bench.alter = gains -> bench.reads % 3 == 1 ? gains : bench.last;

    assertThatThrownBy(this::run).hasMessageContaining("start a new sweep for each reading");
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 1e-18})
  void identicalRepeatsLeaveTheNoiseUnknown(double rounding) throws IOException {
    bench.noiseVariance = f -> rounding;

    RunFolder run = run();

    assertThat(run.measurement().noiseVariance()).isEmpty();
    assertThat(codes(run)).containsExactly("identical_readings");
    assertThat(check().antennaSnrDb()[0]).isNaN();
  }

  @Test
  void readingsThatNeverAgreeAreReported() throws IOException {
    bench.noiseVariance = f -> bench.reads > 100 ? 1e-1 : 1e-3;

    assertThat(codes(run())).contains("unsteady_readings");
  }

  @Test
  void aCableThatComesOffStopsTheRun() {
    bench.alter =
        gains ->
            bench.reads < 80
                ? gains
                : mapped(
                    gains,
                    y ->
                        Complex.gaussian(new SplittableRandom(Double.doubleToLongBits(y.re())))
                            .times(0.03));

    assertThatThrownBy(this::run).hasMessageContaining("only noise was read");
  }

  @Test
  void checkGivesTheTrueSnr() throws IOException {
    Checked check = check();

    assertThat(check.findings()).isEmpty();
    assertThat(check.surfaceSnrDb()[0]).isCloseTo(30, within(2.0));
  }

  @Test
  void aPowerMeterIsFittedAsFreeRunningRadiosAre() throws IOException {
    bench = new ToyBench(1, 1, 0);
    bench.hasPhase = false;
    assertThatThrownBy(this::run)
        .isInstanceOf(InputException.class)
        .hasMessageContaining("vary = true");
    assertThat(bench.reads).isOne();
    campaign = campaign.with("training.vary = true", "training.slots = 400");

    Analysis analysis = session(Integer.MAX_VALUE).run(folder, false);

    assertThat(analysis.measurement().noiseVariance().orElseThrow())
        .isCloseTo(1e-3, withinPercentage(40));
    assertThat(analysis.estimate().trustworthy()).as("%s", analysis.estimate().findings()).isTrue();
    assertThat(codes(RunFolder.open(folder))).containsExactly("random_phase", "carrier_assumed");
  }

  @Test
  void aRandomPhaseIsNotTakenForNoise() throws IOException {
    campaign = campaign.with("training.vary = true");
    bench.alter =
        gains -> mapped(gains, y -> y.times(Complex.polar(1, (double) bench.reads * bench.reads)));

    RunFolder run = run();

    assertThat(run.measurement().noiseVariance().orElseThrow())
        .isCloseTo(1e-3, withinPercentage(25));
    assertThat(codes(run)).containsExactly("random_phase");
  }

  /** The first repeats give the noise, and the next ones show whether the phase holds. */
  @ParameterizedTest
  @ValueSource(ints = {7, 17})
  void aRebootOfTheSurfaceIsNeitherNoiseNorARandomPhase(int atRead) throws IOException {
    bench.leakage = 0.1;
    bench.stale =
        f -> {
          if (bench.reads == atRead && f == 0) {
            bench.reboot();
          }
          return 0;
        };

    RunFolder run = run();

    assertThat(codes(run)).isEmpty();
    assertThat(run.measurement().noiseVariance().orElseThrow())
        .isCloseTo(1e-3, withinPercentage(25));
  }

  @Test
  void aGainThatIsNoNumberIsReadAgain() throws IOException {
    bench = new ToyBench(1, 1, 0);
    bench.alter = gains -> bench.reads % 6 == 0 ? mapped(gains, y -> y.times(Double.NaN)) : gains;

    RunFolder run = run();

    assertAllTrue(run);
    assertThat(run.retries()).isEqualTo(bench.reads / 6);
  }

  @Test
  void changedFrequenciesStopARunAndItsResuming() throws IOException {
    double[] planned = bench.frequenciesHz;
    double[] moved = Arrays.stream(planned).map(hz -> hz + 1e3).toArray();
    bench.alter = gains -> bench.reads < 90 ? gains : new Gains(moved, gains.values(), true);
    String change = "frequency 1 was 5000000000 Hz and is now 5000001000 Hz";

    assertThatThrownBy(this::run).isInstanceOf(DeviceException.class).hasMessageContaining(change);
    assertThatThrownBy(this::resume)
        .isInstanceOf(InputException.class)
        .hasMessageContaining(change);

    bench.alter = gains -> gains;
    assertAllTrue(resume());
  }

  @Test
  void aDriftDuringABreakIsCorrectedAndCostsNoSnapshot() throws IOException {
    assertThatThrownBy(() -> session(120).run(folder, false)).isInstanceOf(StoppedException.class);
    bench.alter = gains -> mapped(gains, y -> y.times(Complex.polar(1.1, 0.3)));

    RunFolder run = resume();

    assertAllTrue(run);
    assertThat(codes(run)).containsExactly("gain_corrected");
    assertThat(run.snapshots())
        .filteredOn(one -> one.requestId().startsWith("1."))
        .hasSizeGreaterThanOrEqualTo(120);
    assertThat(run.gainError()).isPositive();
  }

  @Test
  void damagedGainsDoNotCountAndAreMeasuredAgain() throws IOException {
    run();
    Path data = folder.resolve("raw/g0001-1.cf32");
    byte[] bytes = Files.readAllBytes(data);
    bytes[3 * 41 * 8 + 5] ^= 1;
    Files.write(data, Arrays.copyOf(bytes, bytes.length - 3));

    RunFolder damaged = RunFolder.open(folder);
    assertThat(damaged.allSnapshots()).hasSize(damaged.plan().allSnapshots() - 2);
    assertThat(new Inspection(damaged).damage()).anyMatch(line -> line.contains("slots 4, 232"));

    RunFolder run = resume();
    assertAllTrue(run);
    assertThat(new Inspection(run).damage()).isEmpty();
  }

  @Test
  void aRadioBesideAnAnalyserIsRefused() {
    assertThatThrownBy(() -> Setup.parse("radio.rx = 1\nanalyser.points = 11"))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("remove the one");
  }

  /** Measures, and fits nothing. */
  private RunFolder run() throws IOException {
    Session like = session(Integer.MAX_VALUE);
    Plan plan = Plan.of(like.setup().settings());
    return recording(like)
        .start(plan, folder, false, read -> read.requireIdentifiable(Method.AUTO), run -> run);
  }

  private RunFolder resume() throws IOException {
    return recording(session(Integer.MAX_VALUE)).resume(folder, false, run -> run);
  }

  private static Recording recording(Session like) {
    return new Recording(like.setup(), like.wiring(), like.monitor(), like.begun());
  }

  private Session session(int stopAt) {
    return Sessions.stoppingAt(stopAt, campaign, bench.wiring());
  }

  private Checked check() throws IOException {
    Setup setup = Setup.parse(campaign.toString());
    return Bench.perform(
        new PreflightCheck(),
        Plan.of(setup.settings()),
        setup.sim(),
        bench.wiring(),
        RunMonitor.unwatched(),
        1);
  }

  private void assertAllTrue(RunFolder run) {
    assertThat(run.allSnapshots()).hasSize(run.plan().allSnapshots());
    for (StoredSnapshot stored : run.allSnapshots()) {
      List<ComplexMatrix> values = stored.gains().values();
      for (int f = 0; f < values.size(); f++) {
        ComplexMatrix truth = bench.truth(run.plan().schedule().states(0)[stored.slot()], f);
        assertThat(values.get(f).distanceSquared(truth) / bench.noiseVariance.applyAsDouble(f))
            .as("slot %d, frequency %d", stored.slot(), f)
            .isLessThan(30);
      }
    }
  }

  private static List<String> codes(RunFolder run) throws IOException {
    return run.findings().stream().map(Finding::code).toList();
  }

  private static Gains mapped(Gains gains, UnaryOperator<Complex> change) {
    return new Gains(
        gains.frequenciesHz(),
        gains.values().stream()
            .map(y -> ComplexMatrix.of(y.rows(), y.columns(), (r, t) -> change.apply(y.get(r, t))))
            .toList(),
        gains.hasPhase());
  }
}
