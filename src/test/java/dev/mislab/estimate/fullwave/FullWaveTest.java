package dev.mislab.estimate.fullwave;

import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Finding;
import dev.mislab.base.Progress;
import dev.mislab.base.Seeds;
import dev.mislab.base.Text;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.Trial;
import dev.mislab.estimate.Verdict;
import dev.mislab.estimate.diagnosis.Diagnosis;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.CheckSnapshots;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.SurfaceKind;
import dev.mislab.testing.Trials;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Holds the estimate's claims about itself against a full-wave solution. MS1 is 5x5, or the paper's
 * 8x8 with {@code -Dtrials=full}. {@code -Dms1=RxC} sets another size, and {@code -Dseed=N} draws
 * other antennas and another MS2.
 */
@Timeout(value = 1, unit = TimeUnit.HOURS)
class FullWaveTest {
  private static final boolean FULL = Trials.of(1, 2).count() > 1;
  private static final long SEED = Long.getLong("seed", 1);
  private static final Geometry GEOMETRY =
      Geometry.parse(System.getProperty("ms1", FULL ? "8x8" : "5x5"), "2x2");
  private static final int ELEMENTS = GEOMETRY.ms1().count();
  private static final int SLOTS = Integer.highestOneBit(2 * ELEMENTS - 1);

  /** About 200 snapshots for the estimate's check, and as many others for the truth. */
  private static final int CHECK_SLOTS = 200 / GEOMETRY.positions().count();

  private static final double SNR_DB = 30;
  private static final FitOptions LINEAR =
      new FitOptions(Method.AUTO, 1, Optional.empty(), false, false, Progress.IGNORED);

  @TempDir Path folder;

  private record Setup(String name, boolean varied, int... antennas) {}

  private static final List<Setup> SETUPS =
      List.of(
          new Setup("varied, 2x2 antennas", true, 0, 1),
          new Setup("repeated Hadamard, 2x2 antennas", false, 0, 1),
          new Setup("varied, single antennas", true, 0),
          new Setup("varied, 2x2 far apart", true, 2, 3));

  static Stream<Arguments> surfaces() {
    return (FULL ? Stream.of(0.6, 0.5) : Stream.of(0.6))
        .flatMap(pitch -> Stream.of(SurfaceKind.values()).map(kind -> Arguments.of(kind, pitch)));
  }

  @ParameterizedTest
  @MethodSource("surfaces")
  void theEstimateKnowsHowGoodItIs(SurfaceKind kind, double pitch) throws IOException {
    WireSurface surface = new WireSurface(GEOMETRY, kind, pitch, SEED, folder);
    SoftAssertions.assertSoftly(
        softly ->
            SETUPS.stream()
                .limit(FULL ? 4 : 2)
                .forEach(setup -> judge(surface, kind, pitch, setup, softly)));
  }

  private static void judge(
      WireSurface surface, SurfaceKind kind, double pitch, Setup setup, SoftAssertions softly) {
    Measurement measurement = measure(surface, setup);
    Estimate estimate = Diagnosis.fit(measurement, FitOptions.of(Method.AUTO));
    BySlab unseen = random("unseen", CHECK_SLOTS);
    Tensor truth = observe(surface, setup, unseen);
    double predictionDb = errorDb(estimate, unseen, truth);
    double linearDb = errorDb(Estimator.fit(measurement, LINEAR), unseen, truth);
    double claimedDb = estimate.predictionError().orElseThrow().db();
    double cascadeDb = Trial.nmseUpToGainDb(estimate.cascade(), surface.cascade(setup.antennas()));
    String row =
        Text.format(
            "%s, pitch %.1f, %s, %s: unseen patterns %.1f dB (claimed %.1f, linear %.1f), cascade %.1f dB (claimed %.1f), %s, %s, %s",
            kind,
            pitch,
            setup.name(),
            estimate.method().label(),
            predictionDb,
            claimedDb,
            linearDb,
            cascadeDb,
            estimate.expectedNmseDb(),
            estimate.verdict().key(),
            estimate.terms(),
            estimate.findings().stream().map(Finding::code).toList());
    System.out.println(row);

    softly.assertThat(claimedDb).as(row).isCloseTo(predictionDb, within(2.0));
    softly
        .assertThat(estimate.expectedNmseDb())
        .as(row)
        .isGreaterThan(cascadeDb - (setup.varied() ? 3 : 5));
    softly.assertThat(estimate.verdict()).as(row).isNotEqualTo(Verdict.SOUND);
    softly.assertThat(Diagnosis.examine(estimate)).as(row).isEmpty();
    if (setup.varied()) {
      softly.assertThat(estimate.verdict()).as(row).isEqualTo(Verdict.LIMITED);
      softly.assertThat(estimate.terms()).as(row).contains("coupling", "ms2_ports");
      softly.assertThat(estimate.model().kind()).as(row).contains(kind);
      softly.assertThat(predictionDb).as(row).isLessThan(-24);
      softly.assertThat(predictionDb).as(row).isLessThan(linearDb - 3);
    }
  }

  private static Measurement measure(WireSurface surface, Setup setup) {
    BySlab training = setup.varied() ? random("training", SLOTS) : hadamard();
    BySlab checks = random("check", CHECK_SLOTS);
    Tensor y = observe(surface, setup, training);
    Tensor yCheck = observe(surface, setup, checks);
    int[] all = GEOMETRY.allPositions();
    double variance =
        energy(y) / (y.rx() * y.tx() * SLOTS * all.length) / Decibels.toPowerRatio(SNR_DB);
    SplittableRandom random = Seeds.stream(SEED, "noise");
    for (Tensor clean : List.of(y, yCheck)) {
      for (int u : all) {
        ComplexMatrix slab = clean.slab(u);
        for (int i = 0; i < slab.rows() * slab.columns(); i++) {
          slab.add(
              i % slab.rows(),
              i / slab.rows(),
              Complex.gaussian(random).times(Math.sqrt(variance)));
        }
      }
    }
    return new Measurement(
        GEOMETRY,
        y,
        training,
        all,
        all,
        OptionalDouble.of(variance),
        Optional.of(new CheckSnapshots(yCheck, checks)));
  }

  /** Hadamard patterns hide coupling best. The rows get signs, so that every element switches. */
  private static BySlab hadamard() {
    int[] signs = Seeds.stream(SEED, "signs").ints(SLOTS, 0, 2).toArray();
    return BySlab.shared(
        PatternSet.of(
                SLOTS,
                ELEMENTS,
                StateTable.ideal(2),
                (s, m) -> (Integer.bitCount(s & m) + signs[s]) % 2 * 2)
            .matrix());
  }

  private static BySlab random(String purpose, int slots) {
    return new BySlab(
        Seeds.stream(SEED, purpose)
            .longs(GEOMETRY.positions().count())
            .mapToObj(
                seed -> PatternSet.random(slots, ELEMENTS, StateTable.ideal(2), seed).matrix())
            .toList());
  }

  private static Tensor observe(WireSurface surface, Setup setup, BySlab patterns) {
    int count = setup.antennas().length;
    Tensor y = new Tensor(count, count, patterns.at(0).rows(), GEOMETRY.positions().count());
    for (int u = 0; u < y.positions(); u++) {
      ComplexMatrix slab = surface.snapshots(u, patterns.at(u), setup.antennas());
      for (int k = 0; k < slab.rows(); k++) {
        Products.addRow(y.slab(u), k, Complex.ONE, slab, k);
      }
    }
    return y;
  }

  private static double errorDb(Estimate estimate, BySlab patterns, Tensor truth) {
    double error =
        IntStream.range(0, truth.positions())
            .mapToDouble(
                u -> estimate.model().predict(u, patterns.at(u)).distanceSquared(truth.slab(u)))
            .sum();
    return Decibels.of(error / energy(truth));
  }

  private static double energy(Tensor y) {
    return IntStream.range(0, y.positions()).mapToDouble(u -> y.slab(u).energy()).sum();
  }
}
