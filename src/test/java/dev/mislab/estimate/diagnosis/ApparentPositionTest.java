package dev.mislab.estimate.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.PhysicalTrial;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.Measurement;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ApparentPositionTest {
  private static List<ApparentPosition> visits(Measurement measurement) {
    return ApparentPosition.of(Diagnosis.fit(measurement, FitOptions.of(Method.AUTO)))
        .orElseThrow();
  }

  @Test
  void aFootprintAndDriftDoNotMoveMs2() {
    PhysicalTrial trial = PhysicalTrial.small();
    trial.footprint = 0.15;
    trial.driftDeg = 5;
    trial.leakage = 1;

    assertThat(visits(trial.draw(1).measurement()))
        .hasSize(16)
        .allMatch(visit -> visit.sent().equals(visit.seen()));
  }

  @Test
  void swappedAxesShowAsRowsForColumns() {
    PhysicalTrial trial = PhysicalTrial.small().with(t -> t.swapped = true);

    assertThat(visits(trial.draw(2).measurement()))
        .hasSize(16)
        .allSatisfy(
            visit ->
                assertThat(Optional.ofNullable(visit.seen()))
                    .contains(
                        new ApparentPosition.Place(visit.sent().column(), visit.sent().row())));
  }

  @Test
  void oneMissedMoveShowsAtItsPositionAlone() {
    Measurement sound = PhysicalTrial.small().with(t -> t.varied = false).draw(3).measurement();
    List<ComplexMatrix> slabs =
        IntStream.range(0, 16).mapToObj(u -> sound.y().slab(u == 6 ? 5 : u)).toList();

    assertThat(visits(sound.withData(Tensor.of(2, 2, slabs), sound.patterns())))
        .filteredOn(visit -> !visit.sent().equals(visit.seen()))
        .containsExactly(
            new ApparentPosition(
                6, new ApparentPosition.Place(1, 2), new ApparentPosition.Place(1, 1)));
  }

  @Test
  void anMs2ThatChangesNothingIsNotSeen() {
    Measurement sound = PhysicalTrial.small().with(t -> t.varied = false).draw(4).measurement();
    SplittableRandom random = Seeds.stream(4, "noise");
    ComplexMatrix cascade =
        Products.khatriRao(
            ComplexMatrix.of(2, 25, (t, m) -> Complex.gaussian(random)),
            ComplexMatrix.of(2, 25, (r, m) -> Complex.gaussian(random)));
    ComplexMatrix bare = Products.times(cascade, sound.patterns().at(0).transpose());
    double noise = Math.sqrt(sound.noiseVariance().orElseThrow());
    List<ComplexMatrix> slabs =
        IntStream.range(0, 16)
            .mapToObj(
                u ->
                    ComplexMatrix.of(
                        4,
                        32,
                        (p, s) -> bare.get(p, s).plus(Complex.gaussian(random).times(noise))))
            .toList();

    assertThat(visits(sound.withData(Tensor.of(2, 2, slabs), sound.patterns())))
        .allMatch(visit -> visit.seen() == null);
  }
}
