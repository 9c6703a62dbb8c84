package dev.mislab.estimate.selection;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.estimate.Trial;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.solver.Als;
import dev.mislab.estimate.solver.Starts;
import dev.mislab.estimate.terms.IdealLayer;
import dev.mislab.math.Complex;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class SelectionTest {
  @Test
  void restartsFreeAFitThatHasStuck() {
    Trial trial = Trial.small().slots(8).snrDb(30).draw(1);
    Observations data = Observations.of(trial.measurement());
    Model start = new Starts(data, 1).start(Model.blank(data, new IdealLayer(data.window())), 0);
    // Least squares never brings back an element whose channel has become zero.
    for (int t = 0; t < data.tx(); t++) {
      start.ht().set(t, 5, Complex.ZERO);
    }
    Fit stuck = Als.refine(data, start);
    assertThat(stuck.converged()).isTrue();
    assertThat(stuck.error()).isGreaterThan(2 * trial.noiseEnergy());
    Selection search = new Selection(FitOptions.of(Method.AUTO), data, Optional.empty());
    assertThat(search.unstuck(stuck).error()).isLessThan(trial.noiseEnergy());
  }
}
