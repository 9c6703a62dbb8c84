package dev.mislab.estimate.solver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.mislab.estimate.LiteralAlgorithm;
import dev.mislab.estimate.Score;
import dev.mislab.estimate.Trial;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.terms.FreeLayer;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class AlsTest {
  @Test
  void givesTheIteratesOfAlgorithmOneAtPaperSize() {
    assertSameIterates(Trial.paper().slots(32).draw(1), 3);
  }

  @Test
  void givesTheIteratesOfAlgorithmOneWithUnequalSizes() {
    assertSameIterates(Trial.small().layers("3x5", "2x3").antennas(2, 3).slots(9).draw(2), 15);
  }

  private static void assertSameIterates(Trial trial, int iterations) {
    Observations data = Observations.of(trial.measurement());
    SplittableRandom random = new SplittableRandom(7);
    ComplexMatrix.Entries noise = (i, j) -> Complex.gaussian(random);
    ComplexMatrix ht = ComplexMatrix.of(data.tx(), data.elements(), noise);
    ComplexMatrix d = ComplexMatrix.of(data.allSlabs(), data.elements(), noise);
    LiteralAlgorithm literal = new LiteralAlgorithm(trial.measurement(), ht, d);
    Model model =
        new Model(new ComplexMatrix(data.rx(), data.elements()), ht, new FreeLayer(d, List.of()));
    Als als = new Als(data, model);
    Als.Iterate iterate = als.begin(model);
    for (int i = 0; i < iterations; i++) {
      iterate = als.sweep(iterate);
      assertThat(iterate.error()).isCloseTo(literal.iterate(), withinPercentage(1e-6));
      assertThat(Score.nmseDb(iterate.model().g(), literal.g())).isLessThan(-160);
      assertThat(Score.nmseDb(iterate.ht(), literal.ht())).isLessThan(-160);
      assertThat(Score.nmseDb(iterate.response(), literal.d())).isLessThan(-160);
    }
  }
}
